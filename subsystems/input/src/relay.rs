//! Passing input to an engine that runs inside this one, and its requests out again.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;

use triveni_vruta::{DomainContext, LogLevel, Time};

use crate::hid::{HidData, HidEvent, HidRequest};
use crate::lights::LightsRequest;
use crate::listen::{self, Listener};
use crate::midi::{HeldNotes, MidiMessage, MidiPort, MidiRequest};
pub use crate::node::{carry, readings};
use crate::osc::OscRequest;
use crate::serial::SerialRequest;
use crate::switchboard::MAX_OPEN;
use crate::{Event, Request, Switchboard, WindowEvent};

/// Shows `hear` every event from now on, in the input domain, until it gives `false`.
pub fn overhear(
    switchboard: &Switchboard,
    hear: impl FnMut(&DomainContext, &Event) -> bool + Send + 'static,
) {
    struct Overhearing<F>(F);
    impl<F: FnMut(&DomainContext, &Event) -> bool + Send> Listener for Overhearing<F> {
        fn hear(&mut self, here: &DomainContext, event: &Event) -> bool {
            self.0(here, event)
        }
    }
    listen::listen(switchboard.runtime(), Overhearing(hear));
}

/// Leaves all that would set this engine's controls to an inner engine.
pub fn leave_controls(switchboard: &Switchboard) {
    switchboard.has_own_controls.store(false, Relaxed);
}

/// One inner engine's requests on their way to the host.
#[derive(Default)]
pub struct Relay {
    held: Vec<(MidiPort, HeldNotes)>,
    has_clock: Vec<MidiPort>,
}

impl Relay {
    /// Passes a request on. A port that any engine has asked for is not opened again.
    pub fn pass(&mut self, switchboard: &Switchboard, request: Request, time: Option<Time>) {
        match &request {
            Request::Midi(MidiRequest::Send(port, message)) => self.note(port, message),
            Request::Midi(MidiRequest::OpenInput(_) | MidiRequest::OpenOutput(_))
            | Request::Osc(OscRequest::Listen(_) | OscRequest::Serve(_) | OscRequest::Connect(_))
            | Request::Hid(HidRequest::Open { .. })
            | Request::Lights(LightsRequest::Open(_))
            | Request::Serial(
                SerialRequest::Open { .. }
                | SerialRequest::Read { .. }
                | SerialRequest::ReadMidi { .. },
            ) => {
                if switchboard.open(&format!("{request:?}"), request).is_err() {
                    let text = format_args!("at most {MAX_OPEN} ports and devices can be open");
                    switchboard.runtime().log(LogLevel::Error, text);
                }
                return;
            }
            _ => {}
        }
        switchboard.push(request, time);
    }

    /// Releases the notes that the engine has left down, and stops its clocks.
    pub fn end(&mut self, switchboard: &Switchboard, time: Time) {
        let releases = self.held.drain(..).flat_map(|(port, mut held)| {
            held.release().map(move |message| (port.clone(), message))
        });
        for (port, message) in
            releases.chain(self.has_clock.drain(..).map(|it| (it, MidiMessage::Stop)))
        {
            switchboard.push(Request::Midi(MidiRequest::Send(port, message)), Some(time));
        }
    }

    fn note(&mut self, port: &MidiPort, message: &MidiMessage) {
        if matches!(message, MidiMessage::Start | MidiMessage::Continue | MidiMessage::Stop) {
            self.has_clock.retain(|known| known != port);
            self.has_clock.extend((*message != MidiMessage::Stop).then(|| port.clone()));
        }
        let at = self.held.iter().position(|(known, _)| known == port).unwrap_or_else(|| {
            self.held.push((port.clone(), HeldNotes::default()));
            self.held.len() - 1
        });
        self.held[at].1.hear(message);
    }
}

/// The events that say how things stand, for an engine that starts late: what is attached, and each
/// window's size, focus and pointer.
#[derive(Default)]
pub struct Standing(BTreeMap<String, Event>);

impl Standing {
    /// Keeps an event if it is one of those.
    pub fn hear(&mut self, event: &Event) {
        use WindowEvent::{
            Focused, FrameRate, ModifiersChanged, PointerLeft, PointerMoved, Resized,
        };
        let key = match event {
            Event::Connection(it) => format!("{} {}", it.kind, it.name),
            Event::Hid(HidEvent { device, data: HidData::Attached(_) }) => {
                format!("names {device}")
            }
            Event::Window { window, event: PointerMoved(_) | PointerLeft } => format!("{window}"),
            Event::Window {
                window,
                event: it @ (Focused(_) | FrameRate(_) | ModifiersChanged(_) | Resized(_)),
            } => {
                format!("{window} {:?}", std::mem::discriminant(it))
            }
            _ => return,
        };
        self.0.insert(key, event.clone());
    }

    /// Those of one window or, without one, of the devices.
    pub fn of(&self, window: Option<u32>) -> impl Iterator<Item = &Event> {
        self.0.values().filter(move |event| match event {
            Event::Window { window: its, .. } => Some(*its) == window,
            _ => window.is_none(),
        })
    }
}
