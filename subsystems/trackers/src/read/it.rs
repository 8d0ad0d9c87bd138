//! IT.

use xmrs::tracker::import::it::it_module::ItModule;

use super::*;
use crate::score::{
    AutoVibrato, CENTRE, Envelope, FULL_GLOBAL_VOLUME, FULL_VOLUME, Fate, Instrument, Keys,
    Likeness, Shape, Strip,
};

const HEADER: usize = 192;

pub fn read(bytes: Bytes<'_>) -> Outcome<Score> {
    at_most(256, "instruments", bytes.u16(34))?;
    at_most(4000, "samples", bytes.u16(36))?;
    at_most(256, "patterns", bytes.u16(38))?;
    let mut table = HEADER + usize::from(bytes.u16(32));
    let [instruments, samples, pattern_starts] = [34, 36, 38].map(|count| {
        let entries = table..table + 4 * usize::from(bytes.u16(count));
        table = entries.end;
        entries.step_by(4).map(|at| bytes.u32(at) as usize).collect::<Vec<_>>()
    });
    if bytes.len() < table {
        return Err("it is cut short in its header".into());
    }
    let rows =
        pattern_starts.iter().map(|&at| if at == 0 { 64 } else { bytes.after(at).u16(2).into() });
    at_most(MOST_ROWS, "rows", rows.sum::<u64>())?;
    let numbers = samples.iter().map(|&at| numbers(bytes.after(at)));
    at_most(MOST_NUMBERS, "numbers in its samples", numbers.sum::<u64>())?;
    let (mended, flaw) = mended(bytes, &samples);
    let module = unpacked(|| ItModule::load(&mended))?;

    let mut score = Score::new(TrackerFormat::It, module.raw_title());
    score.flaws.extend(flaw);
    score.patterns = patterns(&module, 1, 0, |code| (code != 255).then_some(code));
    score.orders = marked_orders(module.raw_orders());
    // A pattern that the file does not have is 64 empty rows.
    score.patterns.resize(score.patterns.len().max(254), vec![Box::default(); 64]);
    let strip = |n| {
        let pan = bytes.u8(64 + n) & 127;
        Strip {
            pan: if pan <= 64 && bytes.has_bit(44, 0) { 4 * u16::from(pan) } else { CENTRE },
            volume: bytes.u8(128 + n).min(FULL_VOLUME),
            surround: pan == 100,
            muted: bytes.has_bit(64 + n, 7),
        }
    };
    score.channels = (0..channels_used(&score.patterns)).map(strip).collect();
    score.global_volume = bytes.u8(48).min(FULL_GLOBAL_VOLUME);
    score.gain = f32::from(bytes.u8(49).min(128)) / 128.0;
    score.speed = if bytes.u8(50) == 0 { 6 } else { bytes.u8(50) };
    score.tempo = bytes.u8(51).max(31).into();
    score.dialect.linear = bytes.has_bit(44, 3);
    score.dialect.old_effects = bytes.has_bit(44, 4);
    score.dialect.separate_glide = bytes.has_bit(44, 5);
    score.samples = samples
        .iter()
        .enumerate()
        .map(|(n, &at)| sample(sound(&module, n), bytes.after(at)))
        .collect();
    if bytes.has_bit(44, 2) {
        let read = if bytes.u16(42) < 0x200 { old_instrument } else { instrument };
        score.instruments = instruments.iter().map(|&at| read(bytes.after(at))).collect();
    } else {
        score.give_each_sample_an_instrument();
    }
    Ok(score)
}

fn numbers(header: Bytes<'_>) -> u64 {
    if header.has_bit(18, 0) {
        u64::from(header.u32(48)) << u8::from(header.has_bit(18, 2))
    } else {
        0
    }
}

/// The file without what xmrs would refuse it for, though it can be played: a damaged message, history
/// or list of macros, and samples past its end.
fn mended(bytes: Bytes<'_>, samples: &[usize]) -> (Vec<u8>, Option<String>) {
    let (mut mended, mut flaw) = (bytes.0.to_vec(), None);
    mended[44] &= 0x7F;
    mended[46..48].fill(0);
    for (n, &at) in samples.iter().enumerate() {
        let header = bytes.after(at);
        if header.len() < 80 || numbers(header) == 0 {
            continue;
        }
        let data = bytes.after(header.u32(72) as usize);
        let (is_wide, is_stereo) = (header.has_bit(18, 1), header.has_bit(18, 2));
        let is_packed = header.has_bit(18, 3);
        let frames = match header.u8(46) {
            _ if is_packed => whole_blocks(data).saturating_mul(0x8000 >> u8::from(is_wide)),
            // ADPCM, of which xmrs takes what there is.
            255 => continue,
            _ => data.len() >> u8::from(is_wide),
        };
        if (frames as u64) < numbers(header) {
            flaw.get_or_insert_with(|| cut_short(n));
            mended[at + 48..at + 52].copy_from_slice(&(frames as u32).to_le_bytes());
            if frames == 0 || is_stereo {
                mended[at + 18] &= !1;
            }
        }
    }
    (mended, flaw)
}

/// Each block of a packed sample begins with its length.
fn whole_blocks(mut data: Bytes<'_>) -> usize {
    let mut next = || {
        let length = 2 + usize::from(data.u16(0));
        (length <= data.len()).then(|| data = data.after(length))
    };
    std::iter::from_fn(&mut next).take((MOST_NUMBERS / 0x4000) as usize).count()
}

fn sample(sample: Sample, header: Bytes<'_>) -> Sample {
    let looped = |at, bit| {
        let fitted = sample.fit(header.u32(at), header.u32(at + 4), header.has_bit(18, bit + 2));
        fitted.filter(|_| header.has_bit(18, bit))
    };
    let depth = f32::from(header.u8(77) & 127);
    Sample {
        rate: if header.u32(60) == 0 { 8363.0 } else { header.u32(60).into() },
        volume: header.u8(19).min(FULL_VOLUME),
        attenuation: 1.0 - f32::from(header.u8(17).min(64)) / 64.0,
        pan: header.has_bit(47, 7).then(|| pan(header.u8(47))),
        repeat: looped(52, 4),
        sustain: looped(64, 5),
        vibrato: AutoVibrato {
            shape: Shape::numbered(header.u8(79)),
            speed: header.u8(76),
            depth,
            rise: f32::from(header.u8(78)) / 256.0 / depth.max(1.0),
        },
        ..sample
    }
}

fn pan(code: u8) -> u16 {
    4 * u16::from((code & 127).min(64))
}

fn keys(header: Bytes<'_>) -> Keys {
    let key = |&[key, sample]: &[u8; 2]| Some((key.min(119), usize::from(sample).checked_sub(1)?));
    Keys::Split(header.part(64, 240).as_chunks().0.iter().map(key).collect())
}

fn fate(code: u8) -> Fate {
    [Fate::Cut, Fate::Continue, Fate::Off, Fate::Fade][usize::from(code & 3)]
}

fn instrument(header: Bytes<'_>) -> Instrument {
    let likeness = [None, Some(Likeness::Key), Some(Likeness::Sample), Some(Likeness::Instrument)];
    let duplicate_fate = fate(if header.u8(19) == 0 { 0 } else { header.u8(19).min(2) + 1 });
    let setting = |at| header.has_bit(at, 7).then(|| header.u8(at) & 127);
    let envelope = |which: usize| {
        let header = header.after(304 + 82 * which);
        let point = |n: usize| {
            let level = f32::from(header.u8(6 + 3 * n) as i8);
            let level = if which == 0 { (level / 64.0).max(0.0) } else { level / 32.0 };
            (header.u16(7 + 3 * n), level.clamp(-1.0, 1.0))
        };
        envelope(header, (0..header.u8(1).min(25).into()).map(point).collect())
    };
    Instrument {
        keys: keys(header),
        envelopes: [0, 1, 2].map(envelope),
        sweeps_filter: header.has_bit(468, 7),
        fade: f32::from(header.u16(20)) / 1024.0,
        attenuation: 1.0 - f32::from(header.u8(24).min(128)) / 128.0,
        pan: (!header.has_bit(25, 7)).then(|| pan(header.u8(25))),
        spread: (header.u8(23), f32::from(header.u8(22) as i8) / 2.0),
        cutoff: setting(58),
        resonance: setting(59),
        displaced: fate(header.u8(17)),
        duplicates: likeness[usize::from(header.u8(18) & 3)].map(|it| (it, duplicate_fate)),
    }
}

/// From before version 2, with one envelope.
fn old_instrument(header: Bytes<'_>) -> Instrument {
    let points = header.part(504, 50).as_chunks().0.iter().take_while(|[tick, _]| *tick != 255);
    let points = points.map(|&[tick, level]| (tick.into(), f32::from(level.min(64)) / 64.0));
    let settings = [17, 17, 18, 19, 20, 21].map(|at| header.u8(at));
    Instrument {
        keys: keys(header),
        envelopes: [
            envelope(Bytes(&settings), points.collect()),
            Envelope::default(),
            Envelope::default(),
        ],
        fade: f32::from(header.u16(24)) / 512.0,
        displaced: fate(header.u8(26)),
        duplicates: (header.u8(27) != 0).then_some((Likeness::Key, Fate::Cut)),
        ..Instrument::default()
    }
}

/// `settings` has flags, a count, and the points at which the loop and the sustain begin and end.
fn envelope(settings: Bytes<'_>, points: Vec<(u16, f32)>) -> Envelope {
    let tick = |at| Some(points.get(usize::from(settings.u8(at)))?.0);
    let range = |bit, at| settings.has_bit(0, bit).then_some(tick(at)?..=tick(at + 1)?);
    Envelope {
        enabled: settings.has_bit(0, 0) && !points.is_empty(),
        carries: settings.has_bit(0, 3),
        repeat: range(1, 2),
        sustain: range(2, 4),
        points,
    }
}
