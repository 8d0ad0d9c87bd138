//! What a stream of messages has left down, and how to let go of it.

use std::collections::BTreeSet;

use super::MidiMessage;
use super::message::{PLAIN_RELEASE, cc};

/// Follows the messages on one port, so that nothing is left stuck when the port is lost or closed.
#[derive(Clone, Debug, Default)]
pub struct HeldNotes(BTreeSet<(Held, u8)>);

/// In the order of release: a note must not hear its bend go back.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Held {
    Key(u8),
    Pedal(u8),
    Bend,
    Pressure,
}

impl HeldNotes {
    /// Takes note of a message that has passed.
    pub fn hear(&mut self, message: &MidiMessage) {
        let Some(channel) = message.channel() else {
            return self.0.retain(|_| *message != MidiMessage::Reset);
        };
        let (held, is_down) = match *message {
            MidiMessage::NoteOn { key, velocity, .. } => (Held::Key(key), velocity > 0),
            MidiMessage::NoteOff { key, .. } => (Held::Key(key), false),
            MidiMessage::Controller {
                number: number @ (cc::SUSTAIN | cc::SOSTENUTO),
                value,
                ..
            } => (Held::Pedal(number), value > 0),
            MidiMessage::Bend { value, .. } => (Held::Bend, value != 0),
            MidiMessage::Pressure { pressure, .. } => (Held::Pressure, pressure > 0),
            // Not every receiver obeys "all notes off", so its notes are still released one by one.
            _ => return,
        };
        if is_down {
            self.0.insert((held, channel));
        } else {
            self.0.remove(&(held, channel));
        }
    }

    /// The messages that lift every key and pedal, and put bend and pressure back to rest. After
    /// this it holds nothing.
    pub fn release(&mut self) -> impl Iterator<Item = MidiMessage> + use<> {
        std::mem::take(&mut self.0).into_iter().map(|(held, channel)| match held {
            Held::Key(key) => MidiMessage::NoteOff { channel, key, velocity: PLAIN_RELEASE },
            Held::Pedal(number) => MidiMessage::Controller { channel, number, value: 0 },
            Held::Bend => MidiMessage::Bend { channel, value: 0 },
            Held::Pressure => MidiMessage::Pressure { channel, pressure: 0 },
        })
    }
}
