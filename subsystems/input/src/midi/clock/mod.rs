//! MIDI clock: 24 ticks to the beat, with start, stop and position.

mod fit;
mod follow;
mod lead;

pub use follow::{Follower, MidiTransport};

const TICKS_PER_BEAT: f64 = 24.0;
