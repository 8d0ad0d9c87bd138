//! One device's thread: it looks for the device, serves it while it is there, and looks again.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use triveni_input::hid::{HidData, HidDecoder, HidEvent, HidOrder};
use triveni_input::{DeviceKind, Event, Feeder, HidReport};
use triveni_vruta::LogLevel;

use super::{Device, Listed, System};
use crate::outbox::Outbox;
use crate::seeking::{LOOK_EVERY, Seeker};

/// A new device belongs to root until udev has seen to it, so the first failures go unsaid.
const QUIET_FAILURES: u32 = 4;
/// How long a read waits, and so how late a report can leave. hidapi cannot do both at once.
const READ_PATIENCE: Duration = Duration::from_millis(2);
/// How many reports are read between two that are sent, at most. It is what Linux keeps.
const READS_PER_WRITE: usize = 64;

pub struct Attendant {
    wanted: Arc<str>,
    system: Arc<dyn System>,
    feeder: Feeder,
    seeker: Seeker,
    failures: u32,
    has_refused_report: bool,
}

impl Attendant {
    pub fn new(wanted: Arc<str>, system: Arc<dyn System>, feeder: Feeder) -> Self {
        let seeker = Seeker::new(DeviceKind::Hid, &wanted, feeder.clone());
        Self { wanted, system, feeder, seeker, failures: 0, has_refused_report: false }
    }

    pub fn run(mut self, outbox: &Outbox<HidOrder>) {
        loop {
            if let Some((name, mut device)) = self.find() {
                let mut decoder = self.decoder(&name, &mut *device);
                self.hand_over(decoder.attached(), Instant::now());
                self.seeker.attached(&name);
                if self.serve(&name, &mut *device, &mut decoder, outbox).is_err() {
                    let now = Instant::now();
                    decoder.lost().for_each(|data| self.hand_over(data, now));
                    self.seeker.lost(&name);
                }
            }
            if !outbox.nap(LOOK_EVERY) {
                return;
            }
            outbox.clear();
        }
    }

    fn find(&mut self) -> Option<(String, Box<dyn Device>)> {
        let failures = std::mem::take(&mut self.failures);
        let listed = self.system.list().inspect_err(|cause| {
            self.seeker.refused(format_args!("cannot list the HID devices: {cause}"));
        });
        let listed = listed.ok()?;
        let names: Vec<_> = listed.iter().map(Listed::names).collect();
        let chosen = self.seeker.look(&names)?;
        let name = names[chosen][0].clone();
        let opened = self.system.open(&listed[chosen]).inspect_err(|cause| {
            self.failures = failures.saturating_add(1);
            if self.failures > QUIET_FAILURES {
                self.seeker.refused(refusal(&name, &listed[chosen], cause));
            }
        });
        Some((name, opened.ok()?))
    }

    fn decoder(&self, name: &str, device: &mut dyn Device) -> HidDecoder {
        let read = device.descriptor();
        read.and_then(|bytes| HidDecoder::new(&bytes).map_err(io::Error::other)).unwrap_or_else(|cause| {
            let text = format_args!(
                "cannot use the descriptor of the HID device {name:?}: {cause}. It gives only raw reports"
            );
            self.feeder.say(LogLevel::Warning, text);
            HidDecoder::default()
        })
    }

    /// Ends with an error if the device is lost, and without one when the run ends.
    fn serve(
        &mut self,
        name: &str,
        device: &mut dyn Device,
        decoder: &mut HidDecoder,
        outbox: &Outbox<HidOrder>,
    ) -> io::Result<()> {
        let mut report = vec![0; HidReport::MAX_BYTES + 1];
        while !outbox.is_overdue() {
            // Asked first, so that nothing sent before the end is left behind.
            let is_closed = outbox.is_closed();
            let (reads, patience) = match outbox.pop(Duration::ZERO) {
                Some(order) => {
                    self.obey(name, device, decoder, &order);
                    (READS_PER_WRITE, Duration::ZERO)
                }
                None if is_closed => break,
                None => (1, READ_PATIENCE),
            };
            for _ in 0..reads {
                let (length @ 1.., now) = (device.read(&mut report, patience)?, Instant::now())
                else {
                    break;
                };
                if let Err(cause) =
                    decoder.read(&report[..length], |data| self.hand_over(data, now))
                {
                    self.feeder.malformed(format_args!("from the HID device {name:?}, {cause}"));
                }
            }
        }
        Ok(())
    }

    fn obey(
        &mut self,
        name: &str,
        device: &mut dyn Device,
        decoder: &HidDecoder,
        order: &HidOrder,
    ) {
        let with_id = |report: &HidReport| [&[report.id()], report.data()].concat();
        let (what, id, outcome) = match order {
            HidOrder::Output(it) => ("take output", it.id(), device.write(&with_id(it))),
            HidOrder::SetFeature(it) => ("take feature", it.id(), device.set_feature(&with_id(it))),
            &HidOrder::GetFeature(id) => {
                // Some devices stall if they are asked for more than the report has.
                let mut report = vec![0; 1 + decoder.feature_length(id).unwrap_or(255)];
                report[0] = id;
                let outcome = device.get_feature(&mut report).map(|length| {
                    let answer = HidReport::new(id, &report[1..length.clamp(1, report.len())]);
                    self.hand_over(HidData::Feature(answer), Instant::now());
                });
                ("give feature", id, outcome)
            }
        };
        if let Err(cause) = outcome
            && !std::mem::replace(&mut self.has_refused_report, true)
        {
            let text = format_args!(
                "the HID device {name:?} did not {what} report {id}: {cause}. Check the id and the \
                 length; further refusals are not reported"
            );
            self.feeder.say(LogLevel::Warning, text);
        }
    }

    fn hand_over(&self, data: HidData, when: Instant) {
        self.feeder.happened(Event::Hid(HidEvent { device: self.wanted.clone(), data }), when);
    }
}

fn refusal(
    name: &str,
    Listed { path, ids: (vendor, product), .. }: &Listed,
    cause: &io::Error,
) -> String {
    if cause.kind() != io::ErrorKind::PermissionDenied || !cfg!(target_os = "linux") {
        return format!("cannot open the HID device {name:?}: {cause}. It is tried again");
    }
    // The kernel's own name for the device has its ids, by Bluetooth as well as by USB.
    format!(
        "no permission to open the HID device {name:?} at {path}. Put this udev rule in \
         /etc/udev/rules.d/70-triveni.rules, and plug the device in again: \
         SUBSYSTEM==\"hidraw\", KERNELS==\"*:{vendor:04X}:{product:04X}.*\", MODE=\"0660\", TAG+=\"uaccess\""
    )
}
