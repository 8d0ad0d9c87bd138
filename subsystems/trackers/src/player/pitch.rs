//! From keys to the rates at which samples are read, and how slides move those.

use crate::score::{MIDDLE_C, Sample, Score, TrackerFormat};

/// A PAL Amiga reads a sample at this over the period.
pub const AMIGA_CLOCK: f64 = 3_546_895.0;
/// The same in the PC's trackers, whose periods are four times as fine.
const PC_CLOCK: f64 = 8363.0 * 1712.0;
/// ProTracker's three octaves, from a key 12 below [`MIDDLE_C`].
const AMIGA_PERIODS: [u16; 36] = [
    856, 808, 762, 720, 678, 640, 604, 570, 538, 508, 480, 453, 428, 404, 381, 360, 339, 320, 302,
    285, 269, 254, 240, 226, 214, 202, 190, 180, 170, 160, 151, 143, 135, 127, 120, 113,
];
const SCREAM_PERIODS: [u16; 12] =
    [1712, 1616, 1524, 1440, 1356, 1280, 1208, 1140, 1076, 1016, 960, 907];
const FASTEST: f64 = 2e7;

pub fn semitones(count: f64) -> f64 {
    (count / 12.0).exp2()
}

/// The older trackers have whole periods, and songs are written for how those beat.
pub fn rate_of(key: u8, finetune: f64, sample: &Sample, score: &Score) -> f64 {
    let (octave, degree) = (i32::from(key / 12) - 5, usize::from(key % 12));
    match score.format {
        TrackerFormat::Mod => {
            let period = match AMIGA_PERIODS.get(usize::from(key).wrapping_sub(48)) {
                Some(&period) if finetune == 0.0 => period.into(),
                _ => 428.0 / semitones(f64::from(key) - f64::from(MIDDLE_C) + finetune),
            };
            let step = if score.dialect.protracker { 1.0 } else { 0.25 };
            AMIGA_CLOCK / ((period / step).round() * step).max(1.0)
        }
        TrackerFormat::S3m => {
            let period = f64::from(SCREAM_PERIODS[degree]) * 8363.0 / sample.rate;
            PC_CLOCK / (period / 2f64.powi(octave)).floor().max(1.0)
        }
        _ => sample.rate * semitones(f64::from(key) - f64::from(MIDDLE_C) + finetune),
    }
}

/// A rate that is higher by this many units.
pub fn slid(rate: f64, units: f64, score: &Score) -> f64 {
    if units == 0.0 {
        return rate;
    }
    if score.dialect.linear {
        return (rate * semitones(units / 64.0)).clamp(1.0, FASTEST);
    }
    let (clock, shortest) = match score.format {
        TrackerFormat::Mod | TrackerFormat::Mad => (4.0 * AMIGA_CLOCK, 4.0),
        TrackerFormat::S3m => (PC_CLOCK, 64.0),
        _ => (PC_CLOCK, 1.0),
    };
    let (shortest, longest) =
        if score.dialect.amiga_limits { (4.0 * 113.0, 4.0 * 856.0) } else { (shortest, clock) };
    let period = clock / rate;
    clock / (period - units).clamp(period.min(shortest), period.max(longest))
}
