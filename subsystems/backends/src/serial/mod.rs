//! Serial ports, through serialport.

use triveni_input::{Feeder, Request};

use crate::Ports;

/// What a live piece has open.
pub struct SerialPorts(Feeder);

impl SerialPorts {
    /// With nothing open yet.
    pub fn new(feeder: Feeder) -> Self {
        Self(feeder)
    }
}

impl Ports for SerialPorts {
    fn serve(&mut self, request: &Request) -> Result<(), String> {
        Err(format!("{:?} cannot serve {request:?}", self.0))
    }
}
