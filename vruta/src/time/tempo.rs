//! The map between bars, beats and samples.
//!
//! A position goes from bars to beats by the metre, is bent by the swing, and goes to samples by the
//! tempo. Each of the three is a list of stretches in order of time, which is never empty.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::{Beat, Instant};

const DEFAULT_BPM: f64 = 120.0;
pub const STRAIGHT: f64 = 0.5;

/// What a musical position counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Beats,
    Bars,
}

/// A stretch in which the tempo is steady or changes linearly with time.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Tempo {
    start: Instant,
    /// Before swing.
    beat: Beat,
    /// Beats per sample at the start, and the change in that per sample.
    speed: f64,
    slope: f64,
}

/// A stretch of pairs of notes, in which the first of each takes `share` of the pair's time.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Swing {
    beat: Beat,
    pair: f64,
    share: f64,
}

/// A stretch of bars of one length.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Metre {
    beat: Beat,
    bar: Beat,
    length: f64,
}

/// How long a change of tempo takes.
#[derive(Clone, Copy)]
pub enum Glide {
    Samples(f64),
    Beats(f64),
}

/// Stretches that replace one list from their start on.
#[derive(Clone, Copy)]
pub enum Change {
    Tempo([Tempo; 2]),
    Swing([Swing; 2]),
    Metre(Metre),
}

/// A piece's tempo, metre and swing, from about now on.
#[derive(Clone, Serialize, Deserialize)]
pub struct TempoMap {
    samples_per_minute: f64,
    tempos: VecDeque<Tempo>,
    swings: VecDeque<Swing>,
    metres: VecDeque<Metre>,
    /// Counts changes.
    pub version: u64,
}

/// The last stretch that has begun, or else the first.
fn current<T: Copy>(stretches: &VecDeque<T>, has_begun: impl FnMut(&T) -> bool) -> T {
    stretches[stretches.partition_point(has_begun).saturating_sub(1)]
}

/// Puts `new` in place of what starts with or after it, and forgets what ended before `past`.
fn splice<T: Copy, K: Ord>(
    stretches: &mut VecDeque<T>,
    new: &[T],
    past: K,
    start: impl Fn(&T) -> K,
) {
    stretches.truncate(stretches.partition_point(|old| start(old) < start(&new[0])));
    stretches.extend(new);
    while stretches.get(1).is_some_and(|next| start(next) < past) {
        stretches.pop_front();
    }
}

impl TempoMap {
    /// The map of a piece that has set nothing.
    pub fn new(rate: u32) -> Self {
        let (samples_per_minute, beat) = (60.0 * f64::from(rate), Beat::ZERO);
        let speed = DEFAULT_BPM / samples_per_minute;
        Self {
            samples_per_minute,
            tempos: [Tempo { start: Instant::ZERO, beat, speed, slope: 0.0 }].into(),
            swings: [Swing { beat, pair: 1.0, share: STRAIGHT }].into(),
            metres: [Metre { beat, bar: Beat::ZERO, length: 4.0 }].into(),
            version: 0,
        }
    }

    pub(crate) fn beat_at(&self, instant: Instant) -> Beat {
        let tempo = current(&self.tempos, |tempo| tempo.start <= instant);
        let elapsed = instant.since(tempo.start);
        let even = tempo.beat.plus(elapsed * (tempo.speed + 0.5 * tempo.slope * elapsed));
        let swing = current(&self.swings, |swing| swing.beat <= even);
        self.bend(swing, even, swing.share, STRAIGHT)
    }

    pub(crate) fn instant_at(&self, beat: Beat) -> Instant {
        let even = self.swung(beat);
        let Tempo { start, beat: first, speed, slope } = current(&self.tempos, |t| t.beat <= even);
        let beats = even.since(first);
        // The root of the quadratic, in the form that stays accurate as the slope goes to zero.
        start.plus(2.0 * beats / (speed + (speed * speed + 2.0 * slope * beats).max(0.0).sqrt()))
    }

    pub(crate) fn bpm_at(&self, instant: Instant) -> f64 {
        let tempo = current(&self.tempos, |tempo| tempo.start <= instant);
        (tempo.speed + tempo.slope * instant.since(tempo.start)) * self.samples_per_minute
    }

    /// A beat, as a position in `measure`.
    pub(crate) fn position(&self, measure: Measure, beat: Beat) -> Beat {
        if measure == Measure::Beats {
            return beat;
        }
        let metre = current(&self.metres, |metre| metre.beat <= beat);
        metre.bar.plus(beat.since(metre.beat) / metre.length)
    }

    /// A position in `measure`, as a beat.
    pub(crate) fn beat_of(&self, measure: Measure, position: Beat) -> Beat {
        if measure == Measure::Beats {
            return position;
        }
        let metre = current(&self.metres, |metre| metre.bar <= position);
        metre.beat.plus(position.since(metre.bar) * metre.length)
    }

    /// The first line of a grid whose sample is `sample` or later. `near` is a beat near that sample.
    /// Bars are counted from the start, and beats from the last change of metre.
    pub(crate) fn line(&self, measure: Measure, step: f64, near: Beat, sample: u64) -> Beat {
        let origin = match measure {
            Measure::Beats => current(&self.metres, |metre| metre.beat <= near.plus(1e-6)).beat,
            Measure::Bars => Beat::ZERO,
        };
        self.line_from(origin, measure, step, near, sample)
    }

    /// The instant of the first bar line, or else beat, at or after `sample`.
    pub fn next_line(&self, is_bar: bool, sample: u64) -> Instant {
        let measure = if is_bar { Measure::Bars } else { Measure::Beats };
        let line = self.line(measure, 1.0, self.beat_at(Instant::at(sample)), sample);
        self.instant_at(self.beat_of(measure, line))
    }

    fn line_from(
        &self,
        origin: Beat,
        measure: Measure,
        step: f64,
        near: Beat,
        sample: u64,
    ) -> Beat {
        let nearest = (self.position(measure, near).since(origin) / step).round();
        let line = origin.plus(nearest * step);
        let is_past = self.instant_at(self.beat_of(measure, line)).sample() < sample;
        if is_past { origin.plus((nearest + 1.0) * step) } else { line }
    }

    /// A glide to `bpm` from this instant and beat, and the steady tempo after it.
    pub(crate) fn plan_tempo(&self, start: Instant, beat: Beat, bpm: f64, glide: Glide) -> Change {
        let [from, to] = [self.bpm_at(start), bpm].map(|bpm| bpm / self.samples_per_minute);
        let (samples, beats) = match glide {
            Glide::Samples(samples) => (samples, 0.5 * samples * (from + to)),
            Glide::Beats(beats) => (2.0 * beats / (from + to), beats),
        };
        let (beat, slope) =
            (self.swung(beat), if samples > 0.0 { (to - from) / samples } else { 0.0 });
        let after =
            Tempo { start: start.plus(samples), beat: beat.plus(beats), speed: to, slope: 0.0 };
        Change::Tempo([Tempo { start, beat, speed: from, slope }, after])
    }

    /// A new swing. The old one finishes its pair and the new one waits for its first, so that no
    /// beat is skipped or met twice.
    pub(crate) fn plan_swing(&self, near: Beat, sample: u64, pair: f64, share: f64) -> Change {
        let old = current(&self.swings, |swing| swing.beat <= near);
        let ends = match old.share {
            STRAIGHT => near.min(self.pair_line(pair, near, sample)),
            _ => self.pair_line(old.pair, near, sample),
        };
        let begins = self.pair_line(pair, ends, self.instant_at(ends).sample());
        let straight = Swing { beat: ends.min(begins), pair, share: STRAIGHT };
        Change::Swing([straight, Swing { beat: begins, pair, share }])
    }

    /// A new length of bar, from the first bar line at or after `sample`.
    pub(crate) fn plan_metre(&self, near: Beat, sample: u64, length: f64) -> Change {
        let bar = self.line(Measure::Bars, 1.0, near, sample);
        Change::Metre(Metre { beat: self.beat_of(Measure::Bars, bar), bar, length })
    }

    /// Applies a change in a domain that has reached `now`.
    pub(crate) fn apply(&mut self, change: Change, now: Instant) {
        let past = now.plus(-1.0);
        let past_beat = self.beat_at(past);
        match change {
            Change::Tempo(new) => splice(&mut self.tempos, &new, past, |tempo| tempo.start),
            Change::Swing(new) => splice(&mut self.swings, &new, past_beat, |swing| swing.beat),
            Change::Metre(new) => splice(&mut self.metres, &[new], past_beat, |metre| metre.beat),
        }
        self.version += 1;
    }

    fn swung(&self, beat: Beat) -> Beat {
        let swing = current(&self.swings, |swing| swing.beat <= beat);
        self.bend(swing, beat, STRAIGHT, swing.share)
    }

    /// Moves the point `from` of each pair to the point `to`, and the rest in proportion. Pairs are
    /// counted from each bar line, and one that the bar cuts short stays straight.
    fn bend(&self, swing: Swing, beat: Beat, from: f64, to: f64) -> Beat {
        if swing.share == STRAIGHT {
            return beat;
        }
        let (bar, length) = self.bar_around(beat);
        let pairs = beat.since(bar) / swing.pair;
        if (pairs.floor() + 1.0) * swing.pair > length + 1e-9 {
            return beat;
        }
        let x = pairs.rem_euclid(1.0);
        let y = if x < from { x * to / from } else { 1.0 - (1.0 - x) * (1.0 - to) / (1.0 - from) };
        beat.plus((y - x) * swing.pair)
    }

    /// The first beat and the length of the bar that a beat is in.
    fn bar_around(&self, beat: Beat) -> (Beat, f64) {
        let metre = current(&self.metres, |metre| metre.beat <= beat);
        (
            metre.beat.plus((beat.since(metre.beat) / metre.length).floor() * metre.length),
            metre.length,
        )
    }

    /// Where the first pair at or after `sample` begins.
    fn pair_line(&self, pair: f64, near: Beat, sample: u64) -> Beat {
        let (bar, length) = self.bar_around(near);
        self.line_from(bar, Measure::Beats, pair, near, sample).min(bar.plus(length))
    }
}
