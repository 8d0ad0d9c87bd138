//! Gamepads and other HID devices. The host owns the devices.

mod decoder;
mod descriptor;
mod event;
mod layout;
mod roster;

use std::fmt::{self, Display};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use triveni_kriya::Receiver;

use crate::node::Travel;
use crate::switchboard::MAX_OPEN;
use crate::{Event, InputNode, Request, Switchboard, listen};
pub use decoder::{HidDecoder, ShortReport};
pub use descriptor::BadDescriptor;
pub use event::{HidChange, HidData, HidEvent, HidKind, HidOrder, HidReport, HidRequest};

/// What a host uses.
pub mod host {
    pub use super::{
        BadDescriptor, HidData, HidDecoder, HidEvent, HidOrder, HidRequest, ShortReport,
    };
}

/// All that a composer uses.
pub mod prelude {
    pub use super::{Hid, HidChange, HidKind, HidReport};
}

/// A gamepad, joystick, pedal or other HID device. Its controls have the names that its own
/// descriptor gives them, in any letter case; `triveni monitor --hid NAME` shows them.
///
/// ```
/// # use {triveni_input::*, triveni_nodes::*, triveni_vruta::*};
/// # fn compose() {
/// let pad = Hid::open("gamepad").dead_zone(0.1);
/// let gate = dc(pad.button(1)).lag(ms(30.0));
/// (saw(110.0).lowpass(pad.axis("X").exp_range(200.0, 6000.0), 3.0) * gate * 0.2).play();
/// # }
/// ```
#[derive(Clone)]
pub struct Hid {
    device: Arc<str>,
    dead_zone: f32,
    switchboard: Arc<Switchboard>,
}

impl Hid {
    /// The device with this in its name, its serial number or its path, or with these ids, as in
    /// `"054c:09cc"`. `"gamepad"` is any gamepad or joystick. If it is absent, that is said, and it
    /// is attached when it appears.
    ///
    /// # Panics
    /// If the piece has asked for 256 ports and devices already.
    #[track_caller]
    pub fn open(name: &str) -> Self {
        let (switchboard, device) = (Switchboard::current("Hid::open"), Arc::<str>::from(name));
        roster::keep(&switchboard);
        let request = Request::Hid(HidRequest::Open { device: device.clone() });
        assert!(
            switchboard.open(&format!("HID {name:?}"), request).is_ok(),
            "cannot open the HID device {name:?}: a piece can have {MAX_OPEN} ports and devices"
        );
        Self { device, dead_zone: 0.0, switchboard }
    }

    /// The same device, with axes and triggers that read 0 until they have moved by this much of
    /// their reach. The rest is stretched, so there is no jump and the ends are still reached.
    ///
    /// # Panics
    /// Unless it is at least 0, and below 1.
    #[track_caller]
    #[must_use]
    pub fn dead_zone(&self, size: f32) -> Self {
        assert!((0.0..1.0).contains(&size), "a dead zone is from 0 to below 1, not {size}");
        Self { dead_zone: size, ..self.clone() }
    }

    /// An axis such as `"X"`, `"Rz"` or `"Hat Y"`, from -1 to 1. It centres if the device is lost.
    /// For a mouse or a wheel, it is the number of steps since the device was attached.
    pub fn axis(&self, name: &str) -> InputNode {
        self.node("axis", name, Travel::CENTRED, |change, zone| Some(change.outside(zone)))
    }

    /// An axis that springs back to one end, from 0 to 1. It is let go if the device is lost.
    pub fn trigger(&self, name: &str) -> InputNode {
        self.node("trigger", name, Travel::FADER, |change, zone| {
            Some(if change.is_reset { 0.0 } else { event::stretch(change.fraction(), zone) })
        })
    }

    /// An axis that stays where it is put, from 0 to 1. It keeps its value if the device is lost.
    pub fn fader(&self, name: &str) -> InputNode {
        self.node("fader", name, Travel::FADER, |change, _| {
            (!change.is_reset).then(|| change.fraction())
        })
    }

    /// A button, by its number from 1 or by a name such as `"Hat Up"`: 0, or up to 1 while it is
    /// pressed. It is released if the device is lost.
    pub fn button(&self, name: impl Display) -> InputNode {
        let name = name.to_string();
        let name = name.parse::<u16>().map_or(name, |number| format!("Button {number}"));
        self.node("button", &name, Travel::SWITCH, |change, zone| {
            Some(change.outside(zone).clamp(0.0, 1.0))
        })
    }

    /// Every move of every axis, and every press and release.
    ///
    /// ```
    /// # use {triveni_input::*, triveni_vruta::*};
    /// # async fn watch() {
    /// let mut changes = Hid::open("gamepad").changes();
    /// while let Some(change) = changes.next().await {
    ///     say!("{} is at {}", change.name(), change.value());
    /// }
    /// # }
    /// ```
    pub fn changes(&self) -> Receiver<HidChange> {
        let (zone, mut told) = (self.dead_zone, FxHashMap::default());
        self.stream(move |data| {
            let HidData::Change(change) = data else { return None };
            let value = change.outside(zone);
            let is_new = told.insert(change.name.clone(), value) != Some(value);
            is_new.then(|| HidChange { value, ..change.clone() })
        })
    }

    /// The names of its controls, each time that it is attached.
    pub fn names(&self) -> Receiver<Vec<String>> {
        self.stream(|data| match data {
            HidData::Attached(names) => Some(names.iter().map(ToString::to_string).collect()),
            _ => None,
        })
    }

    /// Every input report, as it came.
    pub fn reports(&self) -> Receiver<HidReport> {
        self.stream(|data| if let HidData::Report(it) = data { Some(it.clone()) } else { None })
    }

    /// The answers to [`ask_feature`](Self::ask_feature).
    pub fn features(&self) -> Receiver<HidReport> {
        self.stream(|data| if let HidData::Feature(it) = data { Some(it.clone()) } else { None })
    }

    /// Sends an output report when the caller's instant is heard. `id` is 0 for a device that does
    /// not number its reports, and is never part of `data`.
    ///
    /// # Panics
    /// If `data` is over 4,096 bytes.
    #[track_caller]
    pub fn send(&self, id: u8, data: impl AsRef<[u8]>) {
        self.order(HidOrder::Output(HidReport::new(id, data.as_ref())));
    }

    /// Sets a feature report, in the same way.
    #[track_caller]
    pub fn send_feature(&self, id: u8, data: impl AsRef<[u8]>) {
        self.order(HidOrder::SetFeature(HidReport::new(id, data.as_ref())));
    }

    /// Asks for a feature report, which arrives in [`features`](Self::features).
    pub fn ask_feature(&self, id: u8) {
        self.order(HidOrder::GetFeature(id));
    }

    fn order(&self, order: HidOrder) {
        self.switchboard
            .send(Request::Hid(HidRequest::Send { device: self.device.clone(), order }));
    }

    fn stream<T: Clone + Send + 'static>(
        &self,
        mut pick: impl FnMut(&HidData) -> Option<T> + Send + 'static,
    ) -> Receiver<T> {
        let device = self.device.clone();
        listen::stream(self.switchboard.runtime(), move |event, outlet| {
            if let Event::Hid(event) = event
                && event.device == device
                && let Some(item) = pick(&event.data)
            {
                outlet.send(item, event.pressure());
            }
        })
    }

    fn node(
        &self,
        role: &str,
        name: &str,
        travel: Travel,
        read: fn(&HidChange, f32) -> Option<f32>,
    ) -> InputNode {
        let (device, wanted, zone) = (self.device.clone(), name.to_owned(), self.dead_zone);
        let key = format!("HID {device:?} {role} {:?} beyond {zone}", name.to_ascii_lowercase());
        let node = InputNode::new(&self.switchboard, &key, travel, move |event| match event {
            Event::Hid(HidEvent { device: from, data: HidData::Change(change) })
                if *from == device && change.is(&wanted) =>
            {
                read(change, zone)
            }
            _ => None,
        });
        let late = node.clone();
        roster::ask(&self.switchboard, key, &self.device, name, move |change| {
            read(change, zone).into_iter().for_each(|value| late.set(value));
        });
        node
    }
}

impl fmt::Debug for Hid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Hid({:?})", self.device)
    }
}
