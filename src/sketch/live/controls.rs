//! What the controls need of a live host.

use triveni_backends::Ports;
use triveni_input::Request;

use crate::Monitor;

pub struct ControlDesk(Monitor);

impl ControlDesk {
    pub fn new(monitor: Monitor) -> Self {
        Self(monitor)
    }
}

impl Ports for ControlDesk {
    fn serve(&mut self, request: &Request) -> Result<(), String> {
        Err(format!("{:?} cannot serve {request:?}", self.0.stats()))
    }
}
