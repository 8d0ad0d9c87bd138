//! What passes between the input domain and its host.

use serde::{Deserialize, Serialize};

use crate::backlog::Pressure;
use crate::control::{ControlEvent, ControlRequest};
use crate::hid::{HidEvent, HidRequest};
use crate::lights::LightsRequest;
use crate::midi::{MidiEvent, MidiRequest};
use crate::osc::{OscBytes, OscEvent, OscRequest};
use crate::serial::{SerialEvent, SerialRequest};
use crate::{Connection, DeviceEvent, WindowEvent};

/// Something from outside, as a host hands it to the engine.
// An input log stores variants by their position and fields in their order, here and in every type
// that this holds. So a new variant goes last, and a changed one needs a new version of the log.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Event {
    /// A control is set from outside.
    Control(ControlEvent),
    /// A sound device was opened or lost.
    Device(DeviceEvent),
    /// Any other device was attached or lost.
    Connection(Connection),
    /// Something happened to a window.
    Window {
        /// How many windows the piece had opened before it.
        window: u32,
        /// What happened.
        event: WindowEvent,
    },
    /// From a MIDI input.
    Midi(MidiEvent),
    /// From an OSC port.
    Osc(OscEvent),
    /// From a HID device.
    Hid(HidEvent),
    /// From a serial port.
    Serial(SerialEvent),
    /// The messages of one OSC bundle. Each is heard as an [`Event::Osc`], all in one cycle, so no
    /// quantum or frame comes between them.
    OscBundle(Vec<OscEvent>),
    /// From the port of an OSC server.
    OscBytes(OscBytes),
}

/// Something that the piece needs its host to do, since the engine opens nothing itself.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Request {
    /// For the controls' panel and files.
    Control(ControlRequest),
    /// For a MIDI port.
    Midi(MidiRequest),
    /// For an OSC socket.
    Osc(OscRequest),
    /// For a HID device.
    Hid(HidRequest),
    /// For a serial port.
    Serial(SerialRequest),
    /// For lights on the network.
    Lights(LightsRequest),
}

impl Event {
    /// What may become of it in a flood.
    pub(crate) fn pressure(&self) -> Pressure {
        match self {
            Self::Control(event) => event.pressure(),
            Self::Device(event) => event.pressure(),
            Self::Connection(event) => event.pressure(),
            Self::Window { window, event } => event.pressure(*window),
            Self::Midi(event) => event.pressure(),
            Self::Osc(event) => event.pressure(),
            Self::Hid(event) => event.pressure(),
            Self::Serial(event) => event.pressure(),
            Self::OscBundle(_) | Self::OscBytes(_) => Pressure::Plain,
        }
    }

    /// About how many bytes it holds on the heap.
    pub(crate) fn weight(&self) -> usize {
        match self {
            Self::Device(_) | Self::Connection(_) | Self::Window { .. } => 0,
            Self::Control(event) => event.weight(),
            Self::Midi(event) => event.weight(),
            Self::Osc(event) => event.weight(),
            Self::Hid(event) => event.weight(),
            Self::Serial(event) => event.weight(),
            Self::OscBundle(events) => events.iter().map(|it| size_of_val(it) + it.weight()).sum(),
            Self::OscBytes(packet) => packet.bytes.len(),
        }
    }
}
