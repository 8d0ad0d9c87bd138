//! The HID backend on a simulated bus.

use std::collections::VecDeque;
use std::io::{self, ErrorKind};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use triveni_backends::hid::{Device, HidPorts, Listed, System};

use super::{NUMBERED, PLAIN, hex, told};
use crate::bench::*;
use crate::serial::host::Host;

#[derive(Clone, Default)]
struct Bus(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    /// The descriptor of the device, while it is plugged in.
    plugged: Option<Vec<u8>>,
    denials: u32,
    opens: u32,
    reports: VecDeque<Vec<u8>>,
    written: Vec<Vec<u8>>,
    feature: Vec<u8>,
}

impl Bus {
    fn with(descriptor: &str) -> Self {
        Self(Arc::new(Mutex::new(State { plugged: Some(hex(descriptor)), ..State::default() })))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap()
    }

    fn host<T>(&self, compose: impl FnOnce() -> T) -> (Host, T) {
        Host::start(|feeder| Box::new(HidPorts::on(Arc::new(self.clone()), feeder)), compose)
    }
}

impl System for Bus {
    fn list(&self) -> io::Result<Vec<Listed>> {
        let listed = |name: &str, ids, path: &str| Listed {
            name: name.into(),
            ids,
            path: path.into(),
            ..Listed::default()
        };
        let pad = self
            .state()
            .plugged
            .is_some()
            .then(|| listed("Acme Pad", (0x54c, 0x9cc), "/dev/hidraw3"));
        Ok([listed("Mouse", (1, 2), "/dev/hidraw0")].into_iter().chain(pad).collect())
    }

    fn open(&self, device: &Listed) -> io::Result<Box<dyn Device>> {
        assert_eq!(device.name, "Acme Pad");
        let mut state = self.state();
        state.opens += 1;
        if state.opens <= state.denials {
            Err(ErrorKind::PermissionDenied.into())
        } else {
            Ok(Box::new(self.clone()))
        }
    }
}

impl Device for Bus {
    fn descriptor(&mut self) -> io::Result<Vec<u8>> {
        self.state().plugged.clone().ok_or(ErrorKind::NotFound.into())
    }

    fn read(&mut self, report: &mut [u8], longest: Duration) -> io::Result<usize> {
        std::thread::sleep(longest);
        self.descriptor()?;
        let next = self.state().reports.pop_front().unwrap_or_default();
        report[..next.len()].copy_from_slice(&next);
        Ok(next.len())
    }

    fn write(&mut self, report: &[u8]) -> io::Result<()> {
        self.state().written.push(report.into());
        Ok(())
    }

    fn set_feature(&mut self, report: &[u8]) -> io::Result<()> {
        self.state().feature = report.into();
        Ok(())
    }

    fn get_feature(&mut self, report: &mut [u8]) -> io::Result<usize> {
        let feature = &self.state().feature;
        if feature.first() != report.first() || feature.len() != report.len() {
            return Err(ErrorKind::BrokenPipe.into());
        }
        report.copy_from_slice(feature);
        Ok(feature.len())
    }
}

#[test]
fn a_payload_that_starts_with_zero_is_intact_both_ways_numbered_or_not() {
    for (descriptor, id, on_the_wire) in [(PLAIN, 0, "00 00 07"), (NUMBERED, 2, "02 00 00 07")] {
        let bus = Bus::with(descriptor);
        let (mut host, mut reports) = bus.host(|| {
            let pad = Hid::open("054C:09CC");
            pad.send(id, [0, 0, 7]);
            pad.reports()
        });
        bus.state().reports.push_back(hex(on_the_wire));
        assert_eq!(host.next(&mut reports), HidReport::new(id, &[0, 0, 7]));
        host.close();
        assert_eq!(bus.state().written, [[id, 0, 0, 7]]);
    }
}

#[test]
fn a_feature_report_is_set_and_read_back_and_a_refusal_is_said() {
    let (mut host, mut features) = Bus::with(NUMBERED).host(|| {
        let pad = Hid::open("acme");
        pad.ask_feature(6);
        pad.send_feature(5, [0, 1, 2]);
        pad.ask_feature(5);
        pad.features()
    });
    assert_eq!(host.next(&mut features), HidReport::new(5, &[0, 1, 2]));
    host.hear("\"Acme Pad\" did not give feature report 6");
}

#[test]
fn a_brief_denial_is_retried_and_goes_unsaid() {
    let bus = Bus::with(PLAIN);
    // Looks are 250 ms apart, so this is a denial of 300 ms.
    bus.state().denials = 2;
    let (mut host, _) = bus.host(|| Hid::open("pad"));
    host.hear("attached");
    assert_eq!(host.log, "attached the HID device \"Acme Pad\"\n");
}

#[test]
fn a_lasting_denial_names_the_device_and_the_rule_once_and_is_still_retried() {
    let bus = Bus::with(PLAIN);
    bus.state().denials = 8;
    let (mut host, _) = bus.host(|| Hid::open("pad"));
    host.hear("attached");
    assert_eq!(host.log.matches("\"Acme Pad\"").count(), 2, "{}", host.log);
    let rule = r#"SUBSYSTEM=="hidraw", KERNELS=="*:054C:09CC.*", MODE="0660", TAG+="uaccess""#;
    assert_eq!(host.log.contains(rule), cfg!(target_os = "linux"));
}

#[test]
fn a_pad_is_awaited_released_when_it_is_pulled_out_and_found_again() {
    let bus = Bus::default();
    let (mut host, (mut changes, mut connections)) =
        bus.host(|| (Hid::open("pad").changes(), connections()));
    host.hear("no HID device matches \"pad\"; found: Mouse");
    for _ in 0..2 {
        bus.state().reports.extend([hex("7F"), hex("7F 81 02")]);
        bus.state().plugged = Some(hex(PLAIN));
        assert!(host.next(&mut connections).is_attached);
        host.until(|_| bus.state().reports.is_empty());
        bus.state().plugged = None;
        assert!(!host.next(&mut connections).is_attached);
        assert_eq!(told(&mut changes), "X=1, Y=-1, Button 2=1, X=0, Y=0, Button 2=0");
    }
    assert_eq!(host.malformed(), 2);
}

#[test]
fn a_device_with_a_bad_descriptor_still_gives_raw_reports() {
    let bus = Bus::with("B4");
    let (mut host, mut reports) = bus.host(|| Hid::open("pad").reports());
    bus.state().reports.push_back(vec![0, 1]);
    assert_eq!(host.next(&mut reports).data(), [0, 1]);
    host.hear("it pops more than it pushes. It gives only raw reports");
}
