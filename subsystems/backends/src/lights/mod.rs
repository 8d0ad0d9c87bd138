//! DMX over Art-Net and sACN.

use triveni_input::{Feeder, Request};

use crate::Ports;

/// What a live piece has open.
pub struct LightPorts(Feeder);

impl LightPorts {
    /// With nothing open yet.
    pub fn new(feeder: Feeder) -> Self {
        Self(feeder)
    }
}

impl Ports for LightPorts {
    fn serve(&mut self, request: &Request) -> Result<(), String> {
        Err(format!("{:?} cannot serve {request:?}", self.0))
    }
}
