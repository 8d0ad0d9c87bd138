//! A note's way along an instrument's envelope.

use crate::score::{Envelope, TrackerFormat};

#[derive(Clone, Copy, Default)]
pub struct Progress {
    pub is_on: bool,
    pub tick: u16,
}

impl Progress {
    /// Its level on this tick, if it is in use.
    pub fn step(&mut self, shape: &Envelope, is_held: bool, format: TrackerFormat) -> Option<f32> {
        let &(_, last) = shape.points.last().filter(|_| self.is_on)?;
        let between = shape.points.array_windows().find(|[_, to]| self.tick < to.0);
        let level = between.map_or(last, |&[from, to]| {
            let part = f32::from(self.tick.saturating_sub(from.0))
                / f32::from(to.0.saturating_sub(from.0).max(1));
            from.1 + (to.1 - from.1) * part
        });
        let (next, sustain) =
            (self.tick.saturating_add(1), shape.sustain.as_ref().filter(|_| is_held));
        self.tick = match (format, sustain, &shape.repeat) {
            (TrackerFormat::Xm, Some(sustain), _) if self.tick == *sustain.end() => self.tick,
            // FastTracker never plays a loop's last tick, and leaves one that ends at the sustain.
            (TrackerFormat::Xm, _, Some(repeat)) if next == *repeat.end() => {
                let holds_there = shape.sustain.as_ref().is_some_and(|it| *it.end() == next);
                if holds_there && !is_held { next } else { *repeat.start() }
            }
            (TrackerFormat::Xm, ..) => next,
            (_, Some(range), _) | (_, None, Some(range)) if next > *range.end() => *range.start(),
            _ => next,
        };
        Some(level)
    }

    pub fn has_ended(&self, shape: &Envelope) -> bool {
        self.is_on && shape.points.last().is_some_and(|&(last, _)| self.tick > last)
    }
}
