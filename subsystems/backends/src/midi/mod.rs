//! MIDI ports, through midir.

use triveni_input::{Feeder, Request};

use crate::Ports;

/// What a live piece has open.
pub struct MidiPorts(Feeder);

impl MidiPorts {
    /// With nothing open yet.
    pub fn new(feeder: Feeder) -> Self {
        Self(feeder)
    }
}

impl Ports for MidiPorts {
    fn serve(&mut self, request: &Request) -> Result<(), String> {
        Err(format!("{:?} cannot serve {request:?}", self.0))
    }
}
