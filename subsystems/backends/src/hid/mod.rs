//! HID devices, through hidapi. Each has a thread, which looks for it, reads it and writes to it.

mod attendant;
mod native;
mod system;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use triveni_input::hid::{HidOrder, HidRequest};
use triveni_input::{Feeder, Request};
use triveni_vruta::LogLevel;

use crate::Ports;
use crate::outbox::Outbox;
use attendant::Attendant;
pub use system::{Device, Listed, System};

/// The devices that are there now, gamepads first.
pub fn devices() -> std::io::Result<Vec<Listed>> {
    native::Native.list()
}

/// What a live piece has open.
pub struct HidPorts {
    feeder: Feeder,
    system: Arc<dyn System>,
    open: BTreeMap<Arc<str>, Arc<Outbox<HidOrder>>>,
    overflowed: BTreeSet<Arc<str>>,
}

impl HidPorts {
    /// With nothing open yet.
    pub fn new(feeder: Feeder) -> Self {
        Self::on(Arc::new(native::Native), feeder)
    }

    /// The same, with other devices than this machine's.
    pub fn on(system: Arc<dyn System>, feeder: Feeder) -> Self {
        Self { feeder, system, open: BTreeMap::new(), overflowed: BTreeSet::new() }
    }
}

impl Ports for HidPorts {
    fn serve(&mut self, request: &Request) -> Result<(), String> {
        match request {
            Request::Hid(HidRequest::Open { device }) if !self.open.contains_key(device) => {
                let attendant =
                    Attendant::new(device.clone(), self.system.clone(), self.feeder.clone());
                let outbox = Outbox::start("triveni hid", |outbox| attendant.run(outbox))?;
                self.open.insert(device.clone(), outbox);
            }
            Request::Hid(HidRequest::Send { device, order }) => {
                let bytes = match order {
                    HidOrder::Output(report) | HidOrder::SetFeature(report) => report.data().len(),
                    HidOrder::GetFeature(_) => 0,
                };
                // Each report takes a turn on the bus, however short it is.
                if self.open.get(device).is_some_and(|it| it.push(order.clone(), bytes.max(64)))
                    && self.overflowed.insert(device.clone())
                {
                    let text = format_args!(
                        "the HID device {device:?} does not take reports as fast as they are sent, \
                         so the oldest are dropped. Send fewer"
                    );
                    self.feeder.say(LogLevel::Warning, text);
                }
            }
            _ => (),
        }
        Ok(())
    }

    fn close(&mut self) {
        self.open.values().for_each(|outbox| outbox.close());
        self.open.values().for_each(|outbox| outbox.join());
    }
}

impl Drop for HidPorts {
    fn drop(&mut self) {
        self.open.values().for_each(|outbox| outbox.close());
    }
}
