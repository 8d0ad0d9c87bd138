//! Tempo, metre, markers, and the lines that they make.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Arrangement, Unknown, is_default, put, split};
use crate::ticks::{BEAT, NEVER, Tick, in_beats, line, ticks};

/// A named place.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TimelineMarker {
    /// Where it is.
    pub beat: f64,
    /// Several can have one name. It is looked up in any letter case.
    pub name: Arc<str>,
    #[serde(flatten)]
    unknown: Unknown,
}

/// A tempo, from a beat on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TempoChange {
    /// Where it is.
    pub beat: f64,
    /// From 1 to 1,000.
    pub bpm: f64,
    /// Whether the tempo gets here evenly with time, from the change before.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_ramp: bool,
    #[serde(flatten)]
    unknown: Unknown,
}

/// A time signature. A bar begins with it, even if that cuts the last one short.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MetreChange {
    /// Where it is.
    pub beat: f64,
    /// The 7 of 7/8.
    pub count: u32,
    /// The 8.
    pub note: u32,
    #[serde(flatten)]
    unknown: Unknown,
}

/// The lines on which clips are launched and stopped, counted from the last change of metre.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum LaunchGrid {
    /// None: a launch waits for nothing.
    Immediate,
    /// One every so many beats.
    Beats(f64),
    /// One every so many bars.
    Bars(u16),
}

impl Default for LaunchGrid {
    fn default() -> Self {
        Self::Bars(1)
    }
}

impl TimelineMarker {
    pub(crate) fn is_called(name: &str, wanted: &str) -> bool {
        let lower = |text| str::trim(text).chars().flat_map(char::to_lowercase);
        lower(name).eq(lower(wanted))
    }
}

impl TempoChange {
    /// Rounded, since reading a file can change a number's last bit.
    pub(crate) fn speed(&self) -> f64 {
        in_beats(ticks(self.bpm))
    }
}

/// The metre at some position.
#[derive(Clone, Copy)]
pub struct Metre {
    pub begins: Tick,
    pub ends: Tick,
    pub count: u32,
    pub note: u32,
}

impl Metre {
    pub fn pulse(self) -> Tick {
        4 * BEAT / Tick::from(self.note)
    }

    pub fn bar(self) -> Tick {
        self.pulse() * Tick::from(self.count)
    }
}

impl Arrangement {
    /// Adds a marker.
    pub fn marker(&mut self, beat: f64, name: &str) -> &mut Self {
        let place = self.markers.partition_point(|it| it.beat <= beat);
        self.markers.insert(place, TimelineMarker { beat, name: name.into(), unknown: [].into() });
        self
    }

    /// The beat of the first marker with this name, in any letter case.
    pub fn beat_of(&self, marker: &str) -> Option<f64> {
        self.markers.iter().find(|it| TimelineMarker::is_called(&it.name, marker)).map(|it| it.beat)
    }

    /// Sets the tempo from a beat on, in place of any change there.
    pub fn tempo(&mut self, beat: f64, bpm: f64) -> &mut Self {
        self.change_tempo(beat, bpm, false)
    }

    /// Has the tempo go evenly from the change before, to reach `bpm` on `beat`.
    pub fn ramp_tempo(&mut self, beat: f64, bpm: f64) -> &mut Self {
        self.change_tempo(beat, bpm, true)
    }

    fn change_tempo(&mut self, beat: f64, bpm: f64, is_ramp: bool) -> &mut Self {
        put(&mut self.tempos, TempoChange { beat, bpm, is_ramp, unknown: [].into() }, |it| it.beat);
        self
    }

    /// Sets the time signature from a beat on, in place of any change there.
    pub fn metre(&mut self, beat: f64, count: u32, note: u32) -> &mut Self {
        put(&mut self.metres, MetreChange { beat, count, note, unknown: [].into() }, |it| it.beat);
        self
    }

    /// The tempo at a position, and the change that it is ramping to. `None` is before the first.
    pub(crate) fn tempo_at(&self, at: Tick) -> Option<(f64, Option<&TempoChange>)> {
        let (past, coming) = split(&self.tempos, at, |it| it.beat);
        let (last, goal) = (past.last()?, coming.first().filter(|it| it.is_ramp));
        Some((goal.map_or(last.speed(), |goal| ramped(last, goal, at)), goal))
    }

    /// How long it is from one position to a later one, if the tempo is `first` until it is set.
    pub(crate) fn seconds_between(&self, mut from: Tick, to: Tick, first: f64) -> f64 {
        let mut seconds = 0.0;
        while from < to {
            let (past, coming) = split(&self.tempos, from, |it| it.beat);
            let until = coming.first().map_or(to, |next| ticks(next.beat).min(to));
            let mean = match (past.last(), coming.first().filter(|it| it.is_ramp)) {
                (Some(a), Some(b)) => 0.5 * (ramped(a, b, from) + ramped(a, b, until)),
                (last, _) => last.map_or(first, TempoChange::speed),
            };
            seconds += 60.0 * in_beats(until - from) / mean;
            from = until;
        }
        seconds
    }

    pub(crate) fn metre_at(&self, at: Tick) -> Metre {
        let (past, coming) = split(&self.metres, at, |it| it.beat);
        let (begins, count, note) =
            past.last().map_or((0, 4, 4), |it| (ticks(it.beat), it.count, it.note));
        Metre { begins, ends: coming.first().map_or(NEVER, |it| ticks(it.beat)), count, note }
    }

    /// How far it is from `at` to the first line that is at least `least` away, round a loop that is ahead.
    pub(crate) fn to_line(
        &self,
        grid: LaunchGrid,
        at: Tick,
        least: Tick,
        looped: Option<(Tick, Tick)>,
    ) -> Tick {
        let next = |from| {
            let metre = self.metre_at(from);
            let step = match grid {
                LaunchGrid::Immediate => 1,
                LaunchGrid::Beats(beats) => ticks(beats),
                LaunchGrid::Bars(bars) => metre.bar() * Tick::from(bars),
            };
            line(metre.begins, step, from).min(metre.ends)
        };
        let ahead = next(at + least);
        match looped {
            Some((start, end)) if ahead >= end => {
                let again = next(start + (at + least - end).max(0));
                // A loop with no line in it has its own start for one.
                end - at + if again < end || at + least > end { again.min(end) - start } else { 0 }
            }
            _ => ahead - at,
        }
    }
}

/// While a tempo changes evenly with time, its square changes evenly with beats.
fn ramped(from: &TempoChange, to: &TempoChange, at: Tick) -> f64 {
    let done = (at - ticks(from.beat)) as f64 / (ticks(to.beat) - ticks(from.beat)) as f64;
    (from.speed().powi(2) * (1.0 - done) + to.speed().powi(2) * done).sqrt()
}
