//! Which messages a handle hears.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::{MidiEvent, MidiMessage};
use crate::Event;

#[derive(Clone)]
pub struct Filter {
    /// A whole name, or else a part of one in lower case.
    pub port: Arc<str>,
    is_whole: bool,
    pub channels: RangeInclusive<u8>,
    pub keys: RangeInclusive<u8>,
    /// The last port that was tried, and whether it matched.
    verdict: Option<(Arc<str>, bool)>,
}

impl Filter {
    pub fn part(part: &str) -> Self {
        Self { is_whole: false, ..Self::whole(&part.to_lowercase()) }
    }

    pub fn whole(name: &str) -> Self {
        Self { port: name.into(), is_whole: true, channels: 1..=16, keys: 0..=127, verdict: None }
    }

    /// The event, if it is a sound message from one of its ports.
    pub fn on_port<'a>(&mut self, event: &'a Event) -> Option<&'a MidiEvent> {
        let Event::Midi(midi) = event else { return None };
        let matches = match &self.verdict {
            _ if self.is_whole => midi.port == self.port,
            Some((port, matches)) if *port == midi.port => *matches,
            _ => {
                let matches = midi.port.to_lowercase().contains(&*self.port);
                self.verdict.insert((midi.port.clone(), matches)).1
            }
        };
        (matches && midi.message.flaw().is_none()).then_some(midi)
    }

    /// The event, if it is for its channels and keys as well.
    pub fn pick<'a>(&mut self, event: &'a Event) -> Option<&'a MidiEvent> {
        self.on_port(event).filter(|midi| self.passes(&midi.message))
    }

    pub fn passes(&self, message: &MidiMessage) -> bool {
        use MidiMessage::{KeyPressure, NoteOff, NoteOn};
        let has_key = match message {
            NoteOn { key, .. } | NoteOff { key, .. } | KeyPressure { key, .. } => {
                self.keys.contains(key)
            }
            _ => true,
        };
        has_key && message.channel().is_none_or(|channel| self.channels.contains(&channel))
    }
}

impl fmt::Display for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { port, channels, keys, .. } = self;
        let how = if self.is_whole { "named" } else { "matching" };
        write!(f, "MIDI input {how} {port:?}, channels {channels:?}, keys {keys:?}")
    }
}
