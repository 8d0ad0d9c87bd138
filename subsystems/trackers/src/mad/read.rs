//! Reading a `.mad` file.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Map, Value};

use super::layout::*;
use super::{MadCell, MadInstrument, MadSong};
use crate::read::{Bytes, Outcome, check_size};

/// Where PlayerPRO says how its first pattern is packed.
const PACKING: usize = 7490;

/// Whether it is ToooT's or PlayerPRO's.
pub fn is_signed(head: &[u8]) -> bool {
    matches!(Bytes(head).part(0, 4), b"MADK" | b"MADG" | b"Tooo" | b"MADF" | b"MADH" | b"MADI")
}

fn is_playerpro(bytes: Bytes<'_>) -> bool {
    let cells = usize::from(bytes.u8(PATTERN_COUNT)) * ROWS * usize::from(bytes.u8(CHANNEL_COUNT));
    // A small song of ToooT's could have those letters in a name or a sample, but has zeros here.
    let could_be_tooot = CELLS + cells * CELL <= PACKING
        && bytes.part(36, 256).iter().all(|&byte| byte == 0)
        && bytes.u8(296) == 0;
    matches!(bytes.part(0, 4), b"MADF" | b"MADH" | b"MADI")
        || matches!(bytes.part(PACKING, 4), b"NONE" | b"MAD1") && !could_be_tooot
}

impl MadSong {
    pub(crate) fn read(bytes: &[u8]) -> Outcome<Self> {
        check_size(bytes.len() as u64)?;
        if !is_signed(bytes) {
            return Err("this is not a ToooT song, which begins with MADK, MADG or Tooo".into());
        }
        let bytes = Bytes(bytes);
        if is_playerpro(bytes) {
            return Err(
                "this is a PlayerPRO song, a different format from ToooT's of the same name; \
                        export it from PlayerPRO as XM, IT or MOD"
                    .into(),
            );
        }
        if bytes.len() < CELLS {
            return Err(format!(
                "this ToooT song is cut short in its header, at {} of {CELLS} bytes",
                bytes.len()
            ));
        }
        if bytes.u8(CHANNEL_COUNT) == 0 {
            return Err("this ToooT song is damaged: it has no channels".into());
        }
        let mut song = Self::new(bytes.u8(CHANNEL_COUNT));
        song.title = text(bytes.part(TITLE, TITLE_LENGTH).iter().take_while(|&&byte| byte != 0));
        let listed = bytes.part(ORDERS, MOST_ORDERS);
        let used = listed.iter().rposition(|&pattern| pattern != 0).map_or(1, |last| last + 1);
        song.orders = listed
            [..if bytes.u8(SONG_LENGTH) == 0 { used } else { bytes.u8(SONG_LENGTH).into() }]
            .to_vec();

        let count = usize::from(bytes.u8(PATTERN_COUNT)) * ROWS * song.channels;
        let cell = |&[note, instrument, volume, effect, parameter]: &[u8; CELL]| MadCell {
            note,
            instrument,
            volume,
            effect,
            parameter,
        };
        song.cells = bytes.part(CELLS, count * CELL).as_chunks().0.iter().map(cell).collect();
        if song.cells.len() < count {
            song.note_cut(&format!("pattern {}", song.patterns()));
            song.cells.resize(count, MadCell::EMPTY);
        }
        let rest = song
            .read_instruments(bytes.after(CELLS + count * CELL), bytes.u8(INSTRUMENT_COUNT).into());
        if rest.0.starts_with(CHUNK) {
            match chunk(rest) {
                Ok(keys) => song.take_keys(keys, listed),
                Err(cause) => {
                    song.flaws.push(format!("its TOOO chunk is left out, because {cause}"))
                }
            }
        }
        Ok(song)
    }

    fn note_cut(&mut self, place: &str) {
        if self.flaws.is_empty() {
            self.flaws.push(format!("it is cut short in {place}, and plays without the rest"));
        }
    }

    /// Gives what follows their samples.
    fn read_instruments<'a>(&mut self, headers: Bytes<'a>, count: usize) -> Bytes<'a> {
        let mut rest = headers.after(count * INSTRUMENT);
        for n in 0..count {
            let header = headers.after(n * INSTRUMENT);
            let stereo = header.u8(STEREO) != 0;
            let width = 2 << u8::from(stereo);
            let length = (header.u32(FRAMES) as usize).saturating_mul(width);
            if header.len() < INSTRUMENT || rest.len() < length {
                self.note_cut(&format!("instrument {}", n + 1));
            }
            let data = rest.part(0, length.min(rest.len() / width * width));
            rest = rest.after(length);
            let name = header.part(0, NAME_LENGTH).iter().enumerate();
            let nibble = |at| (header.u8(at) << 4) as i8 >> 4;
            self.instruments.push(MadInstrument {
                name: text(
                    name.filter(|&(at, &byte)| at != FINETUNE_COPY && byte != 0)
                        .map(|(_, byte)| byte),
                ),
                samples: data.as_chunks().0.iter().map(|&pair| i16::from_le_bytes(pair)).collect(),
                stereo,
                loop_start: header.u32(LOOP_START),
                loop_length: header.u32(LOOP_LENGTH),
                ping_pong: header.u8(LOOP_KIND) == 2,
                finetune: nibble(if nibble(FINETUNE) != 0 { FINETUNE } else { FINETUNE_COPY }),
            });
        }
        rest
    }

    fn take_keys(&mut self, keys: Map<String, Value>, listed: &[u8]) {
        for (key, value) in keys {
            match value.as_str().and_then(|text| BASE64_STANDARD.decode(text).ok()) {
                Some(bytes) if key != OUR_KEY => _ = self.extras.insert(key, bytes),
                Some(bytes) if self.take_settings(&bytes, listed).is_some() => {}
                _ => _ = self.opaque.insert(key, value),
            }
        }
        if self.opaque.contains_key(OUR_KEY) {
            self.flaws.push(
                "its speed and tempo are damaged or from a later Triveni, and are not used".into(),
            );
        }
    }

    fn take_settings(&mut self, json: &[u8], listed: &[u8]) -> Option<()> {
        let mut settings: Map<String, Value> = serde_json::from_slice(json).ok()?;
        let number = |key, range: std::ops::RangeInclusive<u64>| {
            settings.get(key)?.as_u64().filter(|n| range.contains(n))
        };
        self.is_later = number("version", OUR_VERSION + 1..=u64::MAX).is_some();
        number("version", OUR_VERSION..=OUR_VERSION)?;
        let length = number("length", 1..=MOST_ORDERS as u64)? as usize;
        (self.speed, self.tempo) =
            (number("speed", 1..=255)? as u8, number("tempo", 32..=255)? as u8);
        self.orders = listed[..length].to_vec();
        settings.retain(|key, _| !matches!(&**key, "version" | "speed" | "tempo" | "length"));
        self.other_settings = settings;
        Some(())
    }
}

fn chunk(bytes: Bytes<'_>) -> Outcome<Map<String, Value>> {
    let length = bytes.u32(4) as usize;
    if bytes.len().checked_sub(8).is_none_or(|held| held < length) {
        return Err("it is cut short".into());
    }
    if length > LARGEST_CHUNK {
        return Err(format!("it has more than {} MiB", LARGEST_CHUNK >> 20));
    }
    serde_json::from_slice(bytes.part(8, length)).map_err(|_| "it is not a JSON object".into())
}

fn text<'a>(bytes: impl Iterator<Item = &'a u8>) -> String {
    bytes.map(|&byte| if (32..127).contains(&byte) { byte.into() } else { '?' }).collect()
}
