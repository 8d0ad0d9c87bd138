//! One port's thread: it looks for the port, reads it while it is there, and looks again.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;

use triveni_input::midi::HeldNotes;
use triveni_input::serial::SerialOrder;
use triveni_input::{DeviceKind, Feeder};

use super::reader::Reader;
use super::{Listed, System, Wire, Wish, writer};
use crate::outbox::Outbox;
use crate::seeking::{LOOK_EVERY, Seeker, choose};

/// A new port belongs to root until udev has seen to it, so the first failures go unsaid.
const QUIET_FAILURES: u32 = 4;

pub struct Attendant {
    wish: Arc<Wish>,
    system: Arc<dyn System>,
    feeder: Feeder,
    seeker: Seeker,
    failures: u32,
    /// What has been sent down. A synthesiser behind an adapter holds it while that is unplugged.
    held: HeldNotes,
}

impl Attendant {
    pub fn new(wish: Arc<Wish>, system: Arc<dyn System>, feeder: Feeder) -> Self {
        let seeker = Seeker::new(DeviceKind::Serial, &wish.name, feeder.clone());
        Self { wish, system, feeder, seeker, failures: 0, held: HeldNotes::default() }
    }

    pub fn run(mut self, outbox: &Outbox<SerialOrder>) {
        let mut is_late = false;
        loop {
            if let Some((name, wire)) = self.find() {
                self.wish.has_arrived.store(is_late, Relaxed);
                self.serve(&name, wire, outbox);
            }
            if !outbox.nap(LOOK_EVERY) {
                return;
            }
            outbox.clear();
            is_late = true;
        }
    }

    fn find(&mut self) -> Option<(String, Wire)> {
        let failures = std::mem::take(&mut self.failures);
        let listed = self.candidates().inspect_err(|cause| {
            self.seeker.refused(format_args!("cannot list the serial ports: {cause}"));
        });
        let listed = listed.ok()?;
        let names: Vec<_> = listed.iter().map(Listed::names).collect();
        let chosen = self.seeker.look(&names)?;
        let (name, path) = (names[chosen][0].clone(), &listed[chosen].path);
        let opened = self.system.open(path, self.wish.baud, self.wish.dtr).inspect_err(|cause| {
            self.failures = failures.saturating_add(1);
            if self.failures > QUIET_FAILURES {
                let (baud, remedy) = (self.wish.baud, remedy(cause));
                let text = format!(
                    "cannot open the serial port {name:?} at {baud} baud: {cause}. {remedy}"
                );
                self.seeker.refused(text);
            }
        });
        Some((name, opened.ok()?))
    }

    fn candidates(&self) -> io::Result<Vec<Listed>> {
        let wanted = &*self.wish.name;
        let is_path = ["/", "./", "../"].iter().any(|start| wanted.starts_with(start));
        if is_path && self.system.exists(wanted) {
            return Ok(vec![Listed { path: wanted.into(), ..Listed::default() }]);
        }
        let mut listed = self.system.list()?;
        // A path is never a part of another's, and a machine's own console is not "any" board.
        listed.retain(|port| match wanted {
            "" => port.ids.is_some(),
            _ => !is_path || choose(wanted, &[port.names()]).is_none(),
        });
        Ok(listed)
    }

    fn serve(
        &mut self,
        name: &str,
        Wire { mut reader, writer }: Wire,
        outbox: &Outbox<SerialOrder>,
    ) {
        let (Self { wish, feeder, seeker, held, .. }, is_lost) = (self, AtomicBool::new(false));
        thread::scope(|scope| {
            let write = || writer::run(writer, outbox, wish, held, &is_lost);
            let thread = thread::Builder::new().name("triveni serial out".into());
            if let Err(cause) = thread.spawn_scoped(scope, write) {
                return seeker.refused(format_args!("cannot start a thread for {name:?}: {cause}"));
            }
            seeker.attached(name);
            let mut decoders = Reader::new(name, wish, feeder);
            while !outbox.is_closed() {
                if !decoders.read(&mut reader) {
                    is_lost.store(true, Relaxed);
                    decoders.release();
                    return seeker.lost(name);
                }
            }
        });
    }
}

fn remedy(cause: &io::Error) -> &'static str {
    match cause.kind() {
        io::ErrorKind::PermissionDenied if cfg!(target_os = "linux") => {
            "Add yourself to the group that owns it, usually `dialout` or `uucp`, and log in again"
        }
        io::ErrorKind::ResourceBusy => {
            "Close the program that has it, such as the Arduino IDE's serial monitor"
        }
        _ => "Check that it is a serial port, and takes that rate. It is tried again",
    }
}
