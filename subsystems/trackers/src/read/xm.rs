//! XM.

use xmrs::tracker::import::xm::xmmodule::XmModule;

use super::*;
use crate::score::{AutoVibrato, CENTRE, Envelope, FULL_VOLUME, Instrument, Keys, Shape, Strip};

const SAMPLE_HEADER: usize = 40;

pub fn read(bytes: Bytes<'_>) -> Outcome<Score> {
    if bytes.len() < 80 {
        return Err("it is cut short in its header".into());
    }
    if matches!(bytes.u16(58), 0x102 | 0x103) {
        return Err("it is older than version 1.04; save it again with a later tracker".into());
    }
    at_most(64, "channels", bytes.u16(68))?;
    at_most(256, "patterns", bytes.u16(70))?;
    at_most(256, "instruments", bytes.u16(72))?;
    let (mut rest, mut rows) = (bytes.after(60).after(bytes.u32(60) as usize), Vec::new());
    let mut all_rows = 0;
    for _ in 0..bytes.u16(70) {
        let declared = if rest.u16(5) == 0 { 64 } else { rest.u16(5) };
        rows.push(declared);
        // xmrs unpacks the whole body, however few rows are declared. A cell has up to five bytes.
        all_rows += u64::from(declared.max(rest.u16(7) / (5 * bytes.u16(68).max(1))));
        let length = (rest.u32(0) as usize).saturating_add(rest.u16(7).into());
        if rest.len() < length.max(9) {
            return Err(format!("it is cut short, or damaged, in pattern {}", rows.len() - 1));
        }
        rest = rest.after(length);
    }
    at_most(MOST_ROWS, "rows", all_rows)?;
    let mut mended = bytes.0.to_vec();
    mended[..17].copy_from_slice(b"Extended Module: ");
    let (instruments, flaw) = instruments(rest, bytes.u16(72))?;
    let module = unpacked(|| XmModule::load(&mended))?;

    let mut score = Score::new(TrackerFormat::Xm, module.raw_title());
    score.flaws.extend(flaw);
    score.patterns = patterns(&module, 1, 1, |code| (code >= 0x10).then_some(code));
    score.patterns.iter_mut().zip(rows).for_each(|(pattern, rows)| pattern.truncate(rows.into()));
    score.orders = module.raw_orders().iter().copied().map(Order::Pattern).collect();
    score.restart = bytes.u16(66).into();
    score.channels = vec![Strip::at(CENTRE); bytes.u16(68).into()];
    score.dialect.linear = bytes.has_bit(74, 0);
    score.speed = if bytes.u16(76) == 0 { 6 } else { bytes.u16(76).min(255) as u8 };
    score.tempo = if bytes.u16(78) == 0 { 125 } else { bytes.u16(78).clamp(32, 1000) };
    score.gain = 0.375;
    for (header, samples) in instruments {
        let first = score.samples.len();
        let key = |key: u8| {
            let sample = usize::from(header.u8(33 + usize::from(key.checked_sub(12)?)));
            (sample < samples.len()).then_some((key, first + sample))
        };
        score.instruments.push(Instrument {
            keys: Keys::Split((0..108).map(key).collect()),
            envelopes: [envelope(header, 0), envelope(header, 1), Envelope::default()],
            fade: f32::from(header.u16(239)) / 32_768.0,
            ..Instrument::default()
        });
        for (n, &(sample_header, held)) in samples.iter().enumerate() {
            let mut sound = sound(&module, first + n);
            // xmrs fills what is missing with the last value.
            sound.pcm.truncate(held >> u8::from(sample_header.has_bit(14, 4)));
            score.samples.push(sample(sound, sample_header, header));
        }
    }
    Ok(score)
}

/// An instrument's header, and those of its samples, each with how many of its bytes the file holds.
type Headers<'a> = (Bytes<'a>, Vec<(Bytes<'a>, usize)>);

/// Finds them where xmrs does, and says if the file ends too soon.
fn instruments(mut rest: Bytes<'_>, count: u16) -> Outcome<(Vec<Headers<'_>>, Option<String>)> {
    let (mut found, mut flaw) = (Vec::new(), None);
    for number in 1..=count {
        let header = Bytes(rest.part(0, (rest.u32(0) as usize).max(4)));
        at_most(256, "samples in one instrument", header.u16(27))?;
        let mut is_whole = rest.len() >= 4;
        rest = rest.after(header.len());
        let samples = rest.part(0, SAMPLE_HEADER * usize::from(header.u16(27)));
        let mut samples: Vec<_> = samples.chunks(SAMPLE_HEADER).map(|it| (Bytes(it), 0)).collect();
        is_whole &= samples.len() == usize::from(header.u16(27));
        rest = rest.after(SAMPLE_HEADER * samples.len());
        for (sample, held) in &mut samples {
            if sample.u8(17) == 0xAD && sample.u8(14) & 0x30 == 0 {
                return Err("its samples are in ModPlug's ADPCM; save it again without that".into());
            }
            *held = rest.len().min(sample.u32(0) as usize);
            is_whole &= *held == sample.u32(0) as usize;
            rest = rest.after(sample.u32(0) as usize);
        }
        if !is_whole {
            flaw.get_or_insert(format!(
                "it is cut short in instrument {number}, and plays without the rest"
            ));
        }
        found.push((header, samples));
    }
    Ok((found, flaw))
}

/// The envelope for volume, or the next, for pan.
fn envelope(header: Bytes<'_>, which: usize) -> Envelope {
    let point = |n: usize| {
        let at = 129 + 48 * which + 4 * n;
        let level = f32::from(header.u16(at + 2).min(64)) / 64.0;
        (header.u16(at), if which == 0 { level } else { 2.0 * level - 1.0 })
    };
    let points: Vec<_> = (0..header.u8(225 + which).min(12).into()).map(point).collect();
    let tick = |at: usize| Some(points.get(usize::from(header.u8(at + 3 * which)))?.0);
    let range = |bit, from, to| header.has_bit(233 + which, bit).then_some(tick(from)?..=tick(to)?);
    Envelope {
        enabled: header.has_bit(233 + which, 0) && !points.is_empty(),
        carries: false,
        sustain: range(1, 227, 227),
        repeat: range(2, 228, 229),
        points,
    }
}

fn sample(mut sample: Sample, header: Bytes<'_>, instrument: Bytes<'_>) -> Sample {
    sample.stereo = header.has_bit(14, 5);
    let frames = |at| header.u32(at) >> (u8::from(header.has_bit(14, 4)) + u8::from(sample.stereo));
    if sample.stereo {
        // xmrs gives one side after the other, with the right summed on from the left's last value.
        let (left, right) = sample.pcm.split_at(sample.pcm.len().min(frames(0) as usize));
        let last = left.last().copied().unwrap_or(0);
        let right = right.iter().map(|r| r.wrapping_sub(last)).chain(std::iter::repeat(0));
        sample.pcm = left.iter().zip(right).flat_map(|(&l, r)| [l, r]).collect();
    }
    let repeat = sample.fit(frames(4), frames(4).saturating_add(frames(8)), header.has_bit(14, 1));
    let (shape, sign) = match instrument.u8(235) {
        1 => (Shape::Square, 1.0),
        2 => (Shape::Ramp, -1.0),
        3 => (Shape::Ramp, 1.0),
        _ => (Shape::Sine, 1.0),
    };
    Sample {
        rate: 8363.0 * (f64::from(header.u8(16) as i8) / 12.0).exp2(),
        // FastTracker uses its top five bits.
        finetune: f64::from(header.u8(13) as i8 & !7) / 128.0,
        volume: header.u8(12).min(FULL_VOLUME),
        pan: Some(header.u8(15).into()),
        repeat: repeat.filter(|_| header.u8(14) & 3 != 0),
        vibrato: AutoVibrato {
            shape,
            speed: instrument.u8(238),
            depth: sign * f32::from(instrument.u8(237)),
            rise: 1.0 / f32::from(instrument.u8(236).max(1)),
        },
        ..sample
    }
}
