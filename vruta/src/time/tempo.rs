//! The map between beats and samples.
//!
//! The audio domain decides where each change falls, and tells the others. Every domain keeps its
//! own copy of the map, so that reading it needs no synchronisation.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use super::span::Length;
use super::{Beat, Instant, Span, secs};
use crate::context::DomainContext;
use crate::domain::AUDIO;
use crate::mail::Address;
use crate::runtime::Runtime;

const DEFAULT_BPM: f64 = 120.0;
const BPM: RangeInclusive<f64> = 0.001..=100_000.0;

/// A stretch in which the tempo is steady or changes linearly with time.
#[derive(Clone, Copy)]
struct Segment {
    start: Instant,
    beat: Beat,
    /// Beats per sample at the start, and the change in that per sample.
    speed: f64,
    slope: f64,
}

pub struct TempoMap {
    samples_per_minute: f64,
    /// In order of time, and never empty.
    segments: VecDeque<Segment>,
}

impl TempoMap {
    pub fn new(rate: u32) -> Self {
        let samples_per_minute = 60.0 * f64::from(rate);
        let speed = DEFAULT_BPM / samples_per_minute;
        let first = Segment { start: Instant::ZERO, beat: Beat::ZERO, speed, slope: 0.0 };
        Self { samples_per_minute, segments: [first].into() }
    }

    pub fn beat_at(&self, instant: Instant) -> Beat {
        let segment = self.last(|segment| segment.start <= instant);
        let elapsed = instant.since(segment.start);
        segment.beat.plus(elapsed * (segment.speed + 0.5 * segment.slope * elapsed))
    }

    pub fn instant_at(&self, beat: Beat) -> Instant {
        let Segment { start, beat: first, speed, slope } = self.last(|s| s.beat <= beat);
        let beats = beat.since(first);
        // The root of the quadratic, in the form that stays accurate as the slope goes to zero.
        start.plus(2.0 * beats / (speed + (speed * speed + 2.0 * slope * beats).max(0.0).sqrt()))
    }

    pub fn bpm_at(&self, instant: Instant) -> f64 {
        let segment = self.last(|segment| segment.start <= instant);
        (segment.speed + segment.slope * instant.since(segment.start)) * self.samples_per_minute
    }

    fn last(&self, begun: impl FnMut(&Segment) -> bool) -> Segment {
        self.segments[self.segments.partition_point(begun).saturating_sub(1)]
    }

    /// The ramp to `bpm` that starts at `start`, and the steady tempo after it.
    fn plan(&self, start: Instant, beat: Beat, bpm: f64, over: Span) -> [Segment; 2] {
        let (from, to) =
            (self.bpm_at(start) / self.samples_per_minute, bpm / self.samples_per_minute);
        let (samples, beats) = match over.0 {
            Length::Seconds(seconds) => {
                let samples = seconds * self.samples_per_minute / 60.0;
                (samples, 0.5 * samples * (from + to))
            }
            Length::Beats(beats) => (2.0 * beats / (from + to), beats),
        };
        let slope = if samples > 0.0 { (to - from) / samples } else { 0.0 };
        let after =
            Segment { start: start.plus(samples), beat: beat.plus(beats), speed: to, slope: 0.0 };
        [Segment { start, beat, speed: from, slope }, after]
    }

    /// Replaces the map from the plan's start on, and forgets what ended before `now`.
    fn apply(&mut self, plan: [Segment; 2], now: Instant) {
        self.segments.truncate(self.segments.partition_point(|s| s.start < plan[0].start));
        self.segments.extend(plan);
        while self.segments.get(1).is_some_and(|next| next.start.sample() < now.sample()) {
            self.segments.pop_front();
        }
    }
}

/// Sets the tempo, in beats per minute, from this instant on. It is 120 until set.
///
/// # Panics
/// If `bpm` is not between 0.001 and 100,000.
#[track_caller]
pub fn set_tempo(bpm: f64) {
    change_tempo(bpm, secs(0.0));
}

#[track_caller]
fn change_tempo(bpm: f64, over: Span) {
    assert!(BPM.contains(&bpm), "a tempo must be between 0.001 and 100000 bpm, not {bpm}");
    Address::of_tasks(Runtime::current("a change of tempo"), AUDIO.tasks()).edit(move |audio| {
        let plan = audio.tempo.borrow().plan(audio.instant(), audio.beat(), bpm, over);
        let apply = move |here: &DomainContext| here.tempo.borrow_mut().apply(plan, here.instant());
        apply(audio);
        audio.tell_others(apply);
    });
}

/// The tempo at this instant, in beats per minute.
#[track_caller]
pub fn tempo() -> f64 {
    DomainContext::current("tempo()", |here| here.tempo.borrow().bpm_at(here.instant()))
}
