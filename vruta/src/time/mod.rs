//! Clocks, instants and spans. Every domain measures time on the one sample timeline.

mod grid;
mod heard;
mod instant;
mod music;
mod span;
mod tempo;
mod wait;

pub use grid::FrameGrid;
pub use heard::HeardClock;
pub use instant::{Beat, Instant, Time, now};
pub use music::{bar, beat, ramp_tempo, set_metre, set_swing, set_tempo, tempo};
pub use span::{Span, bars, beats, ms, secs};
pub use tempo::{Measure, TempoMap};
pub use wait::Wait;

/// What moves a domain's time on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Clock {
    /// Samples, a quantum at a time.
    Samples,
    /// Frames on a regular grid.
    Frames(FrameGrid),
    /// Events, whenever they come.
    Events,
}
