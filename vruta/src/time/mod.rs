//! Clocks, instants and spans. Every domain measures time on the one sample timeline.

mod grid;
mod heard;
mod instant;
mod span;
mod tempo;
mod wait;

pub use grid::FrameGrid;
pub use heard::HeardClock;
pub use instant::{Beat, Instant, Time, now};
pub use span::{Span, beats, ms, secs};
pub use tempo::{TempoMap, set_tempo, tempo};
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
