//! Writing a `.mad` file.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use super::layout::*;
use super::{MadInstrument, MadSong};
use crate::read::{Outcome, check_size};

/// ToooT overruns its memory with more.
const MOST_PATTERNS: usize = 100;

fn within<T>(range: std::ops::RangeInclusive<T>, what: &str, value: T) -> Outcome<()>
where
    T: PartialOrd + std::fmt::Display,
{
    if range.contains(&value) {
        return Ok(());
    }
    Err(format!("{what} must be from {} to {}, not {value}", range.start(), range.end()))
}

fn check_text(text: &str, most: usize) -> Outcome<()> {
    if text.len() <= most && text.bytes().all(|byte| (32..127).contains(&byte)) {
        return Ok(());
    }
    Err(format!("{text:?} must be at most {most} printable ASCII characters"))
}

impl MadSong {
    pub(super) fn check_playable(&self) -> Outcome<()> {
        within(1..=MOST_ORDERS, "the number of orders", self.orders.len())?;
        within(0..=255, "the number of instruments", self.instruments.len())?;
        within(1..=255, "the speed", self.speed)?;
        within(32..=255, "the tempo", self.tempo)?;
        for instrument in &self.instruments {
            within(-8..=7, &format!("the finetune of {:?}", instrument.name), instrument.finetune)?;
        }
        check_size(self.instruments.iter().map(|it| 2 * it.samples.len() as u64).sum())
    }

    pub(super) fn write(&self) -> Outcome<Vec<u8>> {
        self.check_playable()?;
        within(0..=MOST_PATTERNS, "the number of patterns", self.patterns())?;
        check_text(&self.title, TITLE_LENGTH)?;
        let mut bytes = vec![0; CELLS];
        put(&mut bytes, 0, b"MADK");
        put(&mut bytes, TITLE, self.title.as_bytes());
        bytes[PATTERN_COUNT] = self.patterns() as u8;
        bytes[CHANNEL_COUNT] = self.channels as u8;
        bytes[SONG_LENGTH] = self.orders.len().try_into().unwrap_or(0);
        bytes[INSTRUMENT_COUNT] = self.instruments.len() as u8;
        put(&mut bytes, ORDERS, &self.orders);
        for cell in &self.cells {
            bytes.extend([cell.note, cell.instrument, cell.volume, cell.effect, cell.parameter]);
        }
        for instrument in &self.instruments {
            bytes.extend(header(instrument)?);
        }
        for instrument in &self.instruments {
            let whole = &instrument.samples[..instrument.frames() << u8::from(instrument.stereo)];
            bytes.extend(whole.iter().flat_map(|sample| sample.to_le_bytes()));
        }
        if let Some(json) = self.chunk()? {
            within(0..=LARGEST_CHUNK, "the size of its extras in base64", json.len())?;
            bytes.extend([CHUNK, &(json.len() as u32).to_le_bytes(), json.as_bytes()].concat());
        }
        check_size(bytes.len() as u64)?;
        Ok(bytes)
    }

    fn chunk(&self) -> Outcome<Option<String>> {
        if self.extras.contains_key(OUR_KEY) {
            return Err(format!(
                "the key {OUR_KEY:?} holds the speed and tempo; give that extra another"
            ));
        }
        let encoded = |bytes: &[u8]| Value::from(BASE64_STANDARD.encode(bytes));
        let mut keys = self.opaque.clone();
        keys.extend(self.extras.iter().map(|(key, bytes)| (key.clone(), encoded(bytes))));
        let (speed, tempo, length) = (self.speed, self.tempo, self.orders.len());
        let is_usual = (speed, tempo) == (6, 125);
        if self.is_later {
            // With no length, a song ends at its last order that is not 0.
            if !is_usual || length > 255 && self.orders.last() == Some(&0) {
                return Err(
                    "its speed, tempo and length are from a later Triveni, and would be lost; \
                    change them with that version"
                        .into(),
                );
            }
        } else if !is_usual || length > 255 || !self.other_settings.is_empty() {
            let mut ours =
                json!({ "version": OUR_VERSION, "speed": speed, "tempo": tempo, "length": length });
            self.other_settings.iter().for_each(|(key, value)| ours[key] = value.clone());
            keys.insert(OUR_KEY.into(), encoded(ours.to_string().as_bytes()));
        }
        Ok((!keys.is_empty()).then(|| Value::Object(keys).to_string()))
    }
}

fn header(instrument: &MadInstrument) -> Outcome<[u8; INSTRUMENT]> {
    check_text(&instrument.name, NAME_LENGTH - 1)?;
    let (mut header, name) = ([0; INSTRUMENT], instrument.name.as_bytes());
    let (before, after) = name.split_at(name.len().min(FINETUNE_COPY));
    let finetune = instrument.finetune as u8 & 15;
    put(
        &mut header,
        0,
        &[before, &vec![0; FINETUNE_COPY - before.len()], &[finetune], after].concat(),
    );
    put(&mut header, FRAMES, &(instrument.frames() as u32).to_le_bytes());
    put(&mut header, LOOP_START, &instrument.loop_start.to_le_bytes());
    put(&mut header, LOOP_LENGTH, &instrument.loop_length.to_le_bytes());
    header[FINETUNE] = finetune;
    header[STEREO] = instrument.stereo.into();
    header[LOOP_KIND] = if instrument.ping_pong { 2 } else { (instrument.loop_length > 2).into() };
    Ok(header)
}

fn put(bytes: &mut [u8], at: usize, field: &[u8]) {
    bytes[at..at + field.len()].copy_from_slice(field);
}
