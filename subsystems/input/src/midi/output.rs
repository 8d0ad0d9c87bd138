//! A piece's handle on a MIDI output.

use std::sync::Arc;

use super::{MidiMessage, MidiPort, MidiRequest, event};
use crate::{Request, Switchboard};

/// A MIDI output.
#[derive(Clone)]
pub struct MidiOut {
    switchboard: Arc<Switchboard>,
    request: Arc<dyn Fn(MidiMessage) -> Request + Send + Sync>,
}

impl MidiOut {
    /// The output with `name` in its name.
    #[track_caller]
    pub fn open(name: &str) -> Self {
        let (switchboard, port) =
            (Switchboard::current("MidiOut"), MidiPort::Matching(name.into()));
        event::open(&switchboard, MidiRequest::OpenOutput(port.clone()));
        Self::carried(switchboard, name, move |it| {
            Request::Midi(MidiRequest::Send(port.clone(), it))
        })
    }

    /// Sends by another transport: `request` wraps each message, as by [`MidiMessage::to_bytes`].
    /// It opens nothing, and that transport releases what is held when it closes.
    pub(crate) fn carried(
        switchboard: Arc<Switchboard>,
        _name: &str,
        request: impl Fn(MidiMessage) -> Request + Send + Sync + 'static,
    ) -> Self {
        Self { switchboard, request: Arc::new(request) }
    }

    /// Sends a message, when the caller's instant is heard.
    ///
    /// # Panics
    /// If one of its numbers is out of range.
    #[track_caller]
    pub fn send(&self, message: MidiMessage) {
        if let Some(rule) = message.flaw() {
            panic!("cannot send the MIDI message \"{message}\": {rule}");
        }
        self.switchboard.send((self.request)(message));
    }
}
