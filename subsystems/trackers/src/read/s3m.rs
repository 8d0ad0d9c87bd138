//! S3M.

use xmrs::prelude::{InstrOpl, MdiOpl};
use xmrs::tracker::import::s3m::s3m_module::S3mModule;

use super::*;
use crate::score::{CENTRE, FULL_VOLUME, Strip};

pub fn read(bytes: Bytes<'_>) -> Outcome<Score> {
    at_most(256, "samples", bytes.u16(34))?;
    at_most(256, "patterns", bytes.u16(36))?;
    let [orders, samples, pattern_count] = [32, 34, 36].map(|at| usize::from(bytes.u16(at)));
    let (pointers, pans) = (96 + orders, 96 + orders + 2 * (samples + pattern_count));
    if bytes.len() < pans {
        return Err("it is cut short in its header".into());
    }
    let header = |n| match bytes.u16(pointers + 2 * n) {
        0 => Bytes(&[]),
        paragraph => bytes.after(16 * usize::from(paragraph)),
    };
    let headers: Vec<_> = (0..samples).map(header).collect();
    let held = |header: &Bytes<'_>| data(*header, bytes).len() as u64;
    at_most(MOST_NUMBERS, "bytes of samples", headers.iter().map(held).sum::<u64>())?;
    // xmrs reads half of a stereo sample, and takes signed ones as unsigned, so it is shown none.
    let mut mended = bytes.0.to_vec();
    mended[pointers..pointers + 2 * samples].fill(0);
    let module = unpacked(|| S3mModule::load(&mended))?;

    let mut score = Score::new(TrackerFormat::S3m, module.raw_title());
    score.patterns = patterns(&module, 64, 1, |code| (code != 255).then_some(code));
    for cell in score.patterns.iter_mut().flatten().flatten().filter(|it| it.note == Note::Off) {
        cell.note = Note::Cut;
    }
    score.orders = marked_orders(bytes.part(96, orders));
    let is_stereo = bytes.has_bit(51, 7);
    let strip = |n| {
        let (setting, pan) = (bytes.u8(64 + n), bytes.u8(pans + n));
        let pan = match setting & 127 {
            _ if bytes.u8(53) == 252 && pan & 32 != 0 => (u16::from(pan & 15) * 256 + 8) / 15,
            0..8 if is_stereo => 51,
            8..16 if is_stereo => 204,
            _ => CENTRE,
        };
        Strip { muted: setting >= 128, ..Strip::at(pan) }
    };
    score.channels = (0..channels_used(&score.patterns)).map(strip).collect();
    score.global_volume =
        2 * if bytes.u8(48) == 0 { FULL_VOLUME } else { bytes.u8(48).min(FULL_VOLUME) };
    score.speed = if matches!(bytes.u8(49), 0 | 255) { 6 } else { bytes.u8(49) };
    score.tempo = if bytes.u8(50) < 33 { 125 } else { bytes.u8(50).into() };
    let master = if bytes.u8(51) & 127 == 0 { 48 } else { (bytes.u8(51) & 127).max(16) };
    score.gain = f32::from(master) / 128.0 * if is_stereo { 1.0 } else { 8.0 / 11.0 };
    score.dialect.amiga_limits = bytes.has_bit(38, 4);
    score.dialect.fast_slides = bytes.has_bit(38, 6) || bytes.u16(40) == 0x1300;
    for (n, &header) in headers.iter().enumerate() {
        let sample = sample(header, bytes);
        if header.u8(0) == 1 && header.u8(30) != 0 {
            return Err("its samples are packed; save it again without that".into());
        }
        if header.u8(0) == 1 && sample.frames() < header.u32(16) && score.flaws.is_empty() {
            score.flaws.push(cut_short(n));
        }
        score.samples.push(sample);
    }
    score.give_each_sample_an_instrument();
    Ok(score)
}

/// The bytes of a sample's left side, and then of its right.
fn data<'a>(header: Bytes<'_>, file: Bytes<'a>) -> &'a [u8] {
    let at = 16 * (usize::from(header.u8(13)) << 16 | usize::from(header.u16(14)));
    let width = 1 << (u8::from(header.has_bit(31, 1)) + u8::from(header.has_bit(31, 2)));
    file.part(
        at,
        if header.u8(0) == 1 { (header.u32(16) as usize).saturating_mul(width) } else { 0 },
    )
}

fn sample(header: Bytes<'_>, file: Bytes<'_>) -> Sample {
    let (data, sign) = (data(header, file), if file.u16(42) == 1 { 0 } else { i16::MIN });
    let mut pcm: Vec<_> = match header.has_bit(31, 2) {
        true => data.as_chunks().0.iter().map(|&pair| i16::from_le_bytes(pair) ^ sign).collect(),
        false => data.iter().map(|&byte| i16::from_le_bytes([0, byte]) ^ sign).collect(),
    };
    let stereo = header.has_bit(31, 1);
    if stereo {
        let (left, right) = pcm.split_at(pcm.len().min(header.u32(16) as usize));
        pcm = left.iter().zip(right).flat_map(|(&left, &right)| [left, right]).collect();
    }
    let sample = Sample { pcm, stereo, ..Sample::default() };
    Sample {
        rate: if header.u32(32) == 0 { 8363.0 } else { header.u32(32).into() },
        volume: header.u8(28).min(FULL_VOLUME),
        repeat: sample.fit(header.u32(20), header.u32(24), false).filter(|_| header.has_bit(31, 0)),
        adlib: (2..=7).contains(&header.u8(0)).then(|| patch(header.after(16))),
        ..sample
    }
}

/// From the chip's registers, which alternate between the two operators.
fn patch(registers: Bytes<'_>) -> InstrOpl {
    let operator = |n: usize| MdiOpl {
        am: registers.has_bit(n, 7),
        vib: registers.has_bit(n, 6),
        eg: registers.has_bit(n, 5),
        ksr: registers.has_bit(n, 4),
        multiple: registers.u8(n) & 15,
        ksl: registers.u8(2 + n) >> 6,
        total_level: registers.u8(2 + n) & 63,
        attack: registers.u8(4 + n) >> 4,
        decay: registers.u8(4 + n) & 15,
        sustain: registers.u8(6 + n) >> 4,
        release: registers.u8(6 + n) & 15,
        feedback: registers.u8(10) >> 1 & 7,
        con: registers.has_bit(10, 0),
    };
    let mut patch = InstrOpl::default();
    (patch.element.modulator, patch.element.carrier) = (operator(0), operator(1));
    patch.element.modulator_wave_select = registers.u8(8) & 7;
    patch.element.carrier_wave_select = registers.u8(9) & 7;
    patch
}
