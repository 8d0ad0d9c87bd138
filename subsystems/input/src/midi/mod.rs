//! MIDI. The host owns the ports.

use serde::{Deserialize, Serialize};

use crate::backlog::Pressure;

/// What a host uses.
pub mod host {
    pub use super::{MidiEvent, MidiRequest};
}

/// All that a composer uses.
pub mod prelude {}

/// What a piece asks of its host.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum MidiRequest {}

/// What a host hands over.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MidiEvent {}

impl MidiEvent {
    pub(crate) fn pressure(&self) -> Pressure {
        Pressure::Plain
    }

    pub(crate) fn weight(&self) -> usize {
        0
    }
}
