//! Between the piece's ticks and its samples.

use triveni_nodes::Param;
use triveni_vruta::{Runtime, Time, beat, beats, now, secs, tempo};

use crate::ticks::{NEVER, Tick, in_beats, ticks};

pub struct Clock {
    /// A time whose beat is known, from which the engine can find that of any later beat.
    anchor: (Time, f64),
    rate: f64,
    sample: u64,
    /// A tick on this sample.
    pub now: Tick,
    /// Whether `now` is a tick that was waited for, rather than the middle of the sample.
    is_exact: bool,
    /// No tick before this is on this sample.
    pub earliest: Tick,
}

impl Clock {
    pub fn new() -> Self {
        let rate = Runtime::current("a timeline").config().rate.into();
        let anchor = (now(), beat());
        let mut clock = Self { anchor, rate, sample: 0, now: 0, is_exact: false, earliest: 0 };
        clock.read(None);
        clock
    }

    /// Catches up after a wait, which may have been for a tick.
    pub fn read(&mut self, reached: Option<Tick>) {
        self.sample = now().samples();
        (self.now, self.is_exact) = (ticks(beat()).max(reached.unwrap_or(0)), reached.is_some());
        self.earliest = self.now - ticks(tempo() / 60.0 / self.rate);
    }

    /// The tick of an order. A task that answers a marker knows only its sample, and must not shift the grid.
    pub fn settle(&self, sent: Tick) -> Tick {
        if self.is_exact { self.now } else { sent }
    }

    fn sample_of(&self, tick: Tick) -> u64 {
        (self.anchor.0 + beats(in_beats(tick) - self.anchor.1)).samples()
    }

    /// Whether a tick is on this sample, or before it.
    pub fn is_due(&self, tick: Tick) -> bool {
        // Even in the widest swing, a sample is far shorter than this.
        let is_near = || tick - self.now < 64 * (self.now - self.earliest + 1);
        tick <= self.now || tick != NEVER && is_near() && self.sample_of(tick) <= self.sample
    }

    pub fn is_on_this_sample(&self, tick: Tick) -> bool {
        self.sample_of(tick) == self.sample
    }

    /// Moves a parameter in a straight line, to arrive on the sample of `tick`.
    pub fn ramp(&self, param: &Param, value: f32, tick: Tick) {
        let samples = self.sample_of(tick).saturating_sub(self.sample);
        param.ramp(value, secs(samples as f64 / self.rate));
    }
}
