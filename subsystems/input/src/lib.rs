//! The event domain: what comes in from outside, and who it is for.

mod control;
mod device;
mod osc;
mod window;

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Instant;

use triveni_kakshya::ring::{Fixed, LockFree, Queue, RingBuffer};
use triveni_kriya::Broadcast;
use triveni_vruta::{AppendList, Clock, DomainContext, INPUT, Runtime, SubsystemHandle};

pub use control::{ControlError, control};
pub use device::{DeviceEvent, DeviceRole, SoundDevice, device_events};
pub use osc::{Osc, OscArg, OscError, OscMessage};
pub use window::{Button, KeyCode, Modifiers, Touch, WindowEvent};

/// Something from outside, as a host hands it to the engine.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// An OSC message that came in on a local port.
    Osc {
        /// The port that was being listened on.
        port: u16,
        /// The message.
        message: OscMessage,
    },
    /// A new value for the control of this name. It is limited to the control's range, and smoothed.
    Control {
        /// The control's name.
        name: String,
        /// The value.
        value: f32,
    },
    /// A sound device was opened or lost.
    Device(DeviceEvent),
    /// Something happened to a window.
    Window {
        /// How many windows the piece had opened before it.
        window: u32,
        /// What happened.
        event: WindowEvent,
    },
}

/// Something that the piece needs its host to do, since the engine opens nothing itself.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Request {
    /// Listen for OSC over UDP here, and hand what comes over as [`Event::Osc`].
    ListenOsc(SocketAddr),
}

/// The most ports that a piece can listen on.
const MAX_PORTS: usize = 64;

/// The controls, listeners and requests of one engine. Any thread can add to them without a lock.
#[derive(Default)]
pub struct Switchboard {
    presets: Vec<(String, f32)>,
    controls: AppendList<control::Control>,
    ports: AppendList<SocketAddr>,
    routes: AppendList<osc::Route>,
    devices: Broadcast<DeviceEvent>,
    requests: RingBuffer<Request, Fixed<MAX_PORTS>, LockFree, Queue>,
}

impl Switchboard {
    /// Takes the oldest request.
    pub fn next_request(&self) -> Option<Request> {
        self.requests.pop()
    }

    #[track_caller]
    fn current(what: &str) -> Arc<Self> {
        match Runtime::current(what).service() {
            Some(switchboard) => switchboard,
            None => panic!("{what} was used after its engine was dropped"),
        }
    }
}

/// Owns the input domain. Whichever thread calls its methods is the input thread.
pub struct InputSubsystem {
    handle: SubsystemHandle,
    switchboard: Arc<Switchboard>,
    control_port: Option<u16>,
    windows: WindowRoute,
}

/// What takes in an event for the window of this number.
type WindowRoute = fn(&DomainContext, u32, WindowEvent);

impl InputSubsystem {
    /// Claims the runtime's input domain, unless something has already. `presets` are controls' first
    /// values, and controls answer OSC messages that come in on `control_port`. Windows' events go
    /// to `windows`.
    pub fn new(
        runtime: &Arc<Runtime>,
        presets: Vec<(String, f32)>,
        control_port: Option<u16>,
        windows: WindowRoute,
    ) -> Option<Self> {
        let mut handle = SubsystemHandle::claim(runtime, INPUT, Clock::Events)?;
        let switchboard = Arc::new(Switchboard { presets, ..Switchboard::default() });
        handle.provide(switchboard.clone());
        Some(Self { handle, switchboard, control_port, windows })
    }

    /// Delivers an event that happened at `when`, and runs the tasks that it wakes.
    pub fn take_event(&mut self, event: Event, when: Instant) {
        self.deliver(event, self.handle.runtime().heard().sample_at(when).unwrap_or(0));
    }

    /// Runs the tasks that are due by `now`. Call it often, so that they wake on time with no events.
    pub fn advance(&mut self, now: Instant) {
        self.handle.follow(now, |_, _| ());
    }

    /// Delivers an event at `sample`, or at the domain's present if that is later.
    #[doc(hidden)]
    pub fn deliver(&mut self, event: Event, sample: u64) {
        let Self { handle, switchboard, control_port, windows } = self;
        handle.run_event(sample, |here| match event {
            Event::Window { window, event } => windows(here, window, event),
            Event::Control { name, value } => switchboard.set_control(&name, value),
            Event::Device(event) => switchboard.devices.send(event),
            Event::Osc { port, message } => {
                if Some(port) == *control_port {
                    switchboard.set_controls_at(&message);
                }
                switchboard.route(port, &message);
            }
        });
    }

    #[doc(hidden)]
    pub fn switchboard(&self) -> &Arc<Switchboard> {
        &self.switchboard
    }

    #[doc(hidden)]
    pub fn domain(&mut self) -> &mut SubsystemHandle {
        &mut self.handle
    }
}
