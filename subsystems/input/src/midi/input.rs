//! A piece's handle on MIDI inputs.

use std::sync::Arc;

use triveni_kriya::Receiver;

use super::{MidiMessage, MidiPort, MidiRequest};
use crate::{Event, Request, Switchboard, listen};

/// One MIDI input, or several.
#[derive(Clone)]
pub struct MidiIn {
    switchboard: Arc<Switchboard>,
    port: Arc<str>,
}

/// Has the host read every MIDI input, now and later.
pub fn open_every_input(switchboard: &Switchboard) {
    let request = MidiRequest::OpenInput(MidiPort::Matching("".into()));
    let key = format!("MIDI {request:?}");
    if switchboard.open(&key, Request::Midi(request.clone())).is_err() {
        switchboard.ask(Request::Midi(request));
    }
}

impl MidiIn {
    /// Hears the events whose port has exactly this name. It opens nothing: it is for another
    /// transport, which hands them over itself.
    pub(crate) fn carried(switchboard: Arc<Switchboard>, port: &str) -> Self {
        Self { switchboard, port: port.into() }
    }

    /// Every message from now on.
    pub fn messages(&self) -> Receiver<MidiMessage> {
        let port = self.port.clone();
        listen::stream(self.switchboard.runtime(), move |event, outlet| {
            if let Event::Midi(midi) = event
                && midi.port == port
            {
                outlet.send(midi.message.clone(), midi.pressure());
            }
        })
    }
}
