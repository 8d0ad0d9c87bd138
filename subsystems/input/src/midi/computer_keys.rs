//! The computer's keyboard, standing in for a MIDI one.

use std::collections::BTreeMap;

use triveni_vruta::{INPUT, TaskHandle, spawn};

use super::message::{PLAIN_RELEASE, cc};
use super::{MidiEvent, MidiIn, MidiMessage};
use crate::{Event, KeyCode, WindowEvent, listen};

/// Semitones up from C, laid out as on a piano.
const PIANO: [KeyCode; 18] = {
    use KeyCode::*;
    [A, W, S, E, D, F, T, G, Y, H, U, J, K, O, L, P, Semicolon, Quote]
};
const VELOCITY_STEP: u8 = 20;

impl MidiIn {
    /// Lets the computer's keyboard play into it as well, in any of the piece's windows.
    ///
    /// The row from `A` is the white keys from middle C, and the row above it the black ones. `Z` and
    /// `X` change the octave, `C` and `V` the velocity, and the space bar is the sustain pedal.
    pub fn add_computer_keys(&self) -> TaskHandle {
        let channel = *self.filter.channels.start();
        let mut piano = Piano { channel, lowest: 60, velocity: 87, down: BTreeMap::new() };
        let mut played = listen::stream(self.switchboard.runtime(), move |event, outlet| {
            let Event::Window { event, .. } = *event else { return };
            for message in piano.hear(event) {
                outlet.send(message.clone(), MidiEvent::new("", message).pressure());
            }
        });
        let mut hands = Hands { input: self.clone(), held: super::HeldNotes::default() };
        let playing = async move {
            while let Some(message) = played.next().await {
                hands.play(message);
            }
        };
        spawn(INPUT, playing).handle()
    }
}

/// Lets go when its task is cancelled.
struct Hands {
    input: MidiIn,
    held: super::HeldNotes,
}

impl Hands {
    fn play(&mut self, message: MidiMessage) {
        self.held.hear(&message);
        self.input.inject(message);
    }
}

impl Drop for Hands {
    fn drop(&mut self) {
        self.held.release().for_each(|message| self.input.inject(message));
    }
}

struct Piano {
    channel: u8,
    lowest: u8,
    velocity: u8,
    /// What each key sends when it comes up, which a change of octave must not alter.
    down: BTreeMap<KeyCode, Option<MidiMessage>>,
}

impl Piano {
    fn hear(&mut self, event: WindowEvent) -> Vec<MidiMessage> {
        match event {
            WindowEvent::KeyDown(code, with)
                if !(with.control || with.alt || with.command || self.down.contains_key(&code)) =>
            {
                let (press, release) = self.press(code).unzip();
                self.down.insert(code, release);
                press.into_iter().collect()
            }
            WindowEvent::KeyUp(code) => self.down.remove(&code).into_iter().flatten().collect(),
            WindowEvent::Focused(false) | WindowEvent::Closed => {
                std::mem::take(&mut self.down).into_values().flatten().collect()
            }
            _ => Vec::new(),
        }
    }

    fn press(&mut self, code: KeyCode) -> Option<(MidiMessage, MidiMessage)> {
        let Self { channel, lowest, velocity, .. } = *self;
        let pedal = |value| MidiMessage::Controller { channel, number: cc::SUSTAIN, value };
        match code {
            KeyCode::Space => return Some((pedal(127), pedal(0))),
            KeyCode::Z => self.lowest = lowest.saturating_sub(12),
            KeyCode::X => self.lowest = (lowest + 12).min(108),
            KeyCode::C => self.velocity = velocity.saturating_sub(VELOCITY_STEP).max(7),
            KeyCode::V => self.velocity = (velocity + VELOCITY_STEP).min(127),
            _ => {}
        }
        let key = (lowest..).zip(PIANO).find(|(_, it)| *it == code)?.0;
        let release = MidiMessage::NoteOff { channel, key, velocity: PLAIN_RELEASE };
        Some((MidiMessage::NoteOn { channel, key, velocity }, release))
    }
}
