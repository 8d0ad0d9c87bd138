//! What passes between a piece and the host's MIDI ports.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::MidiMessage;
use super::message::cc;
use crate::backlog::Pressure;
use crate::switchboard::MAX_OPEN;
use crate::{Request, Switchboard};

/// ALSA cuts a port's name after this many bytes.
const LONGEST_NAME: usize = 63;

/// A message that came in, and where from.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct MidiEvent {
    /// The port's whole name.
    pub port: Arc<str>,
    /// The message.
    pub message: MidiMessage,
}

impl MidiEvent {
    /// A message from the port of this name.
    pub fn new(port: impl Into<Arc<str>>, message: MidiMessage) -> Self {
        Self { port: port.into(), message: message.normal() }
    }

    pub(crate) fn pressure(&self) -> Pressure {
        use MidiMessage as M;
        let kind = (&self.port, self.message.channel(), std::mem::discriminant(&self.message));
        let key = |key: u8| (&self.port, self.message.channel(), key);
        match self.message {
            M::NoteOn { key: number, velocity, .. } => Pressure::switch(key(number), velocity > 0),
            M::NoteOff { key: number, .. } => Pressure::switch(key(number), false),
            M::Controller { number, value, .. } => match number {
                cc::SUSTAIN | cc::SOSTENUTO => Pressure::switch((kind, number), value >= 64),
                cc::ALL_SOUND_OFF.. => Pressure::switch((kind, number), false),
                // What these mean depends on their order, which merging would change.
                cc::DATA | cc::DATA_FINE | cc::DATA_UP..=cc::RPN => Pressure::Plain,
                _ => Pressure::value((kind, number)),
            },
            M::KeyPressure { key, .. } => Pressure::value((kind, key)),
            M::Program { .. } | M::Pressure { .. } | M::Bend { .. } | M::ActiveSensing => {
                Pressure::value(kind)
            }
            M::Start | M::Continue => Pressure::switch(&self.port, true),
            M::Stop => Pressure::switch(&self.port, false),
            M::Reset => Pressure::switch(kind, false),
            _ => Pressure::Plain,
        }
    }

    pub(crate) fn weight(&self) -> usize {
        if let MidiMessage::SysEx(data) = &self.message { data.len() } else { 0 }
    }
}

/// A port, as a piece asks for it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum MidiPort {
    /// Another program's or a device's, with this in its name, in any letter case.
    Matching(Arc<str>),
    /// One of the piece's own, with this name, for other programs to connect to.
    Virtual(Arc<str>),
}

impl MidiPort {
    #[track_caller]
    pub(super) fn own(name: &str) -> Self {
        assert!(
            (1..=LONGEST_NAME).contains(&name.len()) && !name.contains(char::is_control),
            "a virtual MIDI port needs a name of 1 to {LONGEST_NAME} bytes of plain text, not {name:?}"
        );
        Self::Virtual(name.into())
    }
}

impl fmt::Display for MidiPort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Matching(part) => write!(f, "{part:?}"),
            Self::Virtual(name) => write!(f, "{name:?} (virtual)"),
        }
    }
}

/// What a piece asks of its host.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum MidiRequest {
    /// Read every input that matches, now or later, and hand each message over once, as an
    /// [`Event::Midi`](crate::Event::Midi).
    OpenInput(MidiPort),
    /// Open the output that matches best, now or when there is one.
    OpenOutput(MidiPort),
    /// Send a message to an output that was asked for.
    Send(MidiPort, MidiMessage),
}

#[track_caller]
pub fn open(switchboard: &Switchboard, request: MidiRequest) {
    let is_open = switchboard.open(&format!("MIDI {request:?}"), Request::Midi(request)).is_ok();
    assert!(is_open, "a piece can ask for at most {MAX_OPEN} ports and devices");
}
