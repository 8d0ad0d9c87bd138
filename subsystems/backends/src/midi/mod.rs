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

/// The names of the MIDI inputs, or why they cannot be listed.
pub fn inputs() -> Result<Vec<String>, String> {
    let client = midir::MidiInput::new("Triveni").map_err(|error| error.to_string())?;
    Ok(client.ports().iter().filter_map(|port| client.port_name(port).ok()).collect())
}

/// The names of the MIDI outputs, or why they cannot be listed.
pub fn outputs() -> Result<Vec<String>, String> {
    let client = midir::MidiOutput::new("Triveni").map_err(|error| error.to_string())?;
    Ok(client.ports().iter().filter_map(|port| client.port_name(port).ok()).collect())
}
