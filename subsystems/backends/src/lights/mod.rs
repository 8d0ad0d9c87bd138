//! DMX over Art-Net and sACN.

mod packet;
mod sender;
mod stream;
mod wire;

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::time::{Duration, Instant};

use triveni_input::lights::{DmxLine, LightsRequest};
use triveni_input::{Feeder, Request};

use crate::Ports;
use sender::Sender;

/// How long the end of a run waits for the lights to go dark.
const CLOSE_PATIENCE: Duration = Duration::from_millis(500);

/// The universes that a live piece sends. Each has a thread, so a slow lookup holds up no other.
pub struct LightPorts {
    feeder: Feeder,
    /// What tells this run from other sACN sources.
    cid: [u8; 16],
    senders: HashMap<DmxLine, Sender>,
}

impl LightPorts {
    /// With nothing open yet.
    pub fn new(feeder: Feeder) -> Self {
        Self { feeder, cid: random_uuid(), senders: HashMap::new() }
    }

    fn sender(&mut self, line: &DmxLine) -> Result<&Sender, String> {
        if !self.senders.contains_key(line) {
            let sender = Sender::start(line.clone(), self.cid, self.feeder.clone())
                .map_err(|cause| format!("cannot start a thread for {line}: {cause}"))?;
            self.senders.insert(line.clone(), sender);
        }
        Ok(&self.senders[line])
    }
}

impl Ports for LightPorts {
    fn serve(&mut self, request: &Request) -> Result<(), String> {
        match request {
            Request::Lights(LightsRequest::Open(line)) => _ = self.sender(line)?,
            Request::Lights(LightsRequest::Show(frame)) => {
                self.senders.get(&frame.line).inspect(|sender| sender.show(frame.clone()));
            }
            _ => (),
        }
        Ok(())
    }

    fn close(&mut self) {
        let ending: Vec<_> = self.senders.drain().map(|(_, sender)| sender.end()).collect();
        let deadline = Instant::now() + CLOSE_PATIENCE;
        for ended in ending {
            _ = ended.recv_timeout(deadline.saturating_duration_since(Instant::now()));
        }
    }
}

/// A UUID of version 4. It is not from the piece's seed, since two runs must not share it.
fn random_uuid() -> [u8; 16] {
    let half = || u128::from(RandomState::new().hash_one(std::process::id()));
    let mut uuid = (half() << 64 | half()).to_be_bytes();
    uuid[6] = uuid[6] & 0x0f | 0x40;
    uuid[8] = uuid[8] & 0x3f | 0x80;
    uuid
}
