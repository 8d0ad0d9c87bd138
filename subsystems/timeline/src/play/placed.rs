//! A clip on the piece's beats.

use super::lanes::LONGEST_RAMP;
use crate::song::Clip;
use crate::ticks::{NEVER, Tick, ticks};

pub struct Placed<'a> {
    pub clip: &'a Clip,
    pub begins: Tick,
}

/// One time round a clip's contents.
pub struct Pass {
    /// Where their start is, or would be.
    pub zero: Tick,
    pub ends: Tick,
}

/// A clip's gain in time.
#[derive(Clone, Copy, PartialEq)]
pub struct Fades {
    gain: f32,
    begins: Tick,
    ends: Tick,
    rise: Tick,
    fall: Tick,
}

impl Placed<'_> {
    pub fn ends(&self) -> Tick {
        self.begins + ticks(self.clip.length)
    }

    pub fn pass(&self, at: Tick) -> Pass {
        // A sound's offset is in seconds, and is skipped in every pass.
        let offset = if self.clip.sound.is_some() { 0 } else { ticks(self.clip.offset) };
        let first = self.begins - offset;
        match self.clip.cycle.map(ticks) {
            Some(cycle) => {
                let zero = at - (at - first).rem_euclid(cycle);
                Pass { zero, ends: (zero + cycle).min(self.ends()) }
            }
            None => Pass { zero: first, ends: self.ends() },
        }
    }

    pub fn fades(&self) -> Fades {
        let (rise, fall) = (ticks(self.clip.fade_in), ticks(self.clip.fade_out));
        Fades { gain: self.clip.gain, begins: self.begins, ends: self.ends(), rise, fall }
    }
}

impl Fades {
    pub fn level(&self, at: Tick) -> f32 {
        let share = |done: Tick, of: Tick| if done >= of { 1.0 } else { done as f64 / of as f64 };
        let fade = share(at - self.begins, self.rise) * share(self.ends - at, self.fall);
        self.gain * fade.max(0.0) as f32
    }

    /// The next tick to which the level goes in a straight line.
    pub fn next_knot(&self, at: Tick) -> Tick {
        let corners = [self.begins + self.rise, self.ends - self.fall, self.ends];
        let corner = corners.into_iter().filter(|&corner| corner > at).min().unwrap_or(NEVER);
        let is_fading = at < corners[0] || at >= corners[1];
        if is_fading { corner.min(at + LONGEST_RAMP) } else { corner }
    }
}
