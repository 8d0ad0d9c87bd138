//! The events of one block, to a plugin and from it.

use clack_host::events::event_types::{MidiEvent, ParamValueEvent};
use clack_host::events::io::{OutputEventBuffer, TryPushError};
use clack_host::prelude::*;
use triveni_input::midi::MidiMessage;

use crate::foreign;
use crate::knobs::{Knobs, Turn};

/// Once a block has this many events, each further parameter gives only its last change.
const CROWDED: u32 = 1024;

#[derive(Default)]
pub struct Events {
    buffer: EventBuffer,
    /// What the SysEx events in the buffer point to.
    sysex: Vec<Vec<u8>>,
    /// The parameters that are moved in this block, in order, with their last values.
    moved: Vec<(usize, f32)>,
}

impl Events {
    pub fn clear(&mut self) {
        self.buffer.clear();
        self.sysex.clear();
        self.moved.clear();
    }

    pub fn push(&mut self, event: impl AsRef<UnknownEvent>) {
        self.buffer.push(&event);
    }

    pub fn push_midi(&mut self, time: u32, message: &MidiMessage) {
        let bytes = message.to_bytes();
        if let MidiMessage::SysEx(_) = message {
            self.push(foreign::sysex(time, &bytes));
            self.sysex.push(bytes);
        } else {
            let data = std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0));
            self.push(MidiEvent::new(time, 0, data));
        }
    }

    /// Adds an event for each sample on which a parameter takes another value.
    pub fn push_params<'a>(&mut self, knobs: &Knobs, readings: impl Iterator<Item = &'a [f32]>) {
        for (index, (knob, samples)) in knobs.list.iter().zip(readings).enumerate() {
            let told = knob.told();
            if knob.info.is_read_only || samples.iter().all(|&sample| sample == told) {
                continue;
            }
            let mut last = knob.info.fit(told);
            let changes = (0..).zip(samples).filter_map(|(time, &sample)| {
                let value = knob.info.fit(sample);
                let id = ClapId::new(knob.info.id);
                (std::mem::replace(&mut last, value) != value)
                    .then(|| ParamValueEvent::new(time, id, Pckn::match_all(), value))
            });
            if self.buffer.len() < CROWDED {
                changes.for_each(|event| self.push(event));
            } else if let Some(event) = changes.last() {
                self.push(event);
            }
            self.moved.push((index, samples[samples.len() - 1]));
        }
    }

    /// Only once the plugin has had them: the main thread takes any other value for the plugin's own.
    pub fn note_told(&self, knobs: &Knobs) {
        self.moved.iter().for_each(|&(index, value)| knobs.list[index].tell(value));
    }

    /// The events in order of time and then of adding, and a place for the plugin's own.
    pub fn finish<'a>(&'a mut self, knobs: &'a Knobs) -> (&'a EventBuffer, Replies<'a>) {
        self.buffer.sort();
        (&self.buffer, Replies { knobs, moved: &self.moved, turns: Vec::new() })
    }
}

/// Keeps the last value that the plugin gives each parameter, unless that is an echo of ours.
pub struct Replies<'a> {
    knobs: &'a Knobs,
    moved: &'a [(usize, f32)],
    pub turns: Vec<Turn>,
}

impl Replies<'_> {
    fn note(&mut self, event: &ParamValueEvent) -> Option<()> {
        let index = self.knobs.index_of(event.param_id()?.get())?;
        let turn = Turn { index, from: self.knobs.list[index].told(), to: event.value() as f32 };
        self.turns.retain(|earlier| earlier.index != index);
        (turn.from != turn.to && self.moved.binary_search_by_key(&index, |it| it.0).is_err())
            .then(|| self.turns.push(turn))
    }
}

impl OutputEventBuffer for Replies<'_> {
    fn try_push(&mut self, event: &UnknownEvent) -> Result<(), TryPushError> {
        event.as_event().and_then(|event| self.note(event));
        Ok(())
    }
}
