//! Which of one port's notes are sounding, and how.

use std::collections::VecDeque;

use super::channels::{Assumed, Channels, Expression};
use super::{MidiNote, NoteEvent};
use crate::midi::MidiMessage;
use crate::midi::message::{cc, fraction};

pub struct Keyboard {
    channels: Channels,
    /// At most one for each key of each channel.
    sounding: Vec<Sounding>,
    /// The last notes to end. They are still dying away, so the wheel bends them.
    tails: VecDeque<Sounding>,
    most_tails: usize,
}

#[derive(Clone, Copy)]
struct Sounding {
    note: MidiNote,
    manager: u8,
    /// What its own channel gave it in MPE. Once its key is up, that channel is another note's.
    own: Expression,
    key_pressure: f32,
    is_down: bool,
    /// Whether it was down when the sostenuto pedal went down.
    is_caught: bool,
}

impl Keyboard {
    pub fn new(assumed: Assumed, most_tails: usize) -> Self {
        let (sounding, tails) = Default::default();
        Self { channels: Channels::new(assumed), sounding, tails, most_tails }
    }

    pub fn is_sounding(&self) -> bool {
        !self.sounding.is_empty()
    }

    /// `id` is for the note that the message begins, if it does.
    pub fn hear(&mut self, message: &MidiMessage, id: u64, mut tell: impl FnMut(NoteEvent)) {
        use MidiMessage as M;
        let reaches = |it: &Sounding| {
            message.channel().is_none_or(|channel| [it.note.channel, it.manager].contains(&channel))
        };
        let is_at = |it: &Sounding, channel, key| (it.note.channel, it.note.key) == (channel, key);
        match *message {
            M::NoteOn { channel, key, velocity } => {
                self.end(|it, _| is_at(it, channel, key), &mut tell);
                return tell(NoteEvent::On(self.begin(id, channel, key, velocity)));
            }
            M::NoteOff { channel, key, .. } => {
                self.each(|it| is_at(it, channel, key), Sounding::lift)
            }
            M::KeyPressure { channel, key, pressure } => self.each(
                |it| it.is_down && is_at(it, channel, key),
                |it| it.key_pressure = fraction(pressure),
            ),
            M::Controller { number: cc::SOSTENUTO, channel, value: 64.. }
                if !self.channels[channel].sostenuto =>
            {
                self.each(reaches, |it| it.is_caught = it.is_down);
            }
            M::Reset | M::Controller { number: cc::ALL_SOUND_OFF, .. } => {
                self.end(|it, _| reaches(it), &mut tell);
            }
            _ if message.ends_notes() => self.each(reaches, Sounding::lift),
            _ if message.resets_controllers() => self.each(reaches, |it| it.key_pressure = 0.0),
            _ if message.channel().is_none() => return,
            _ => {}
        }
        self.channels.hear(message);
        self.end(|it, channels| !it.is_held(channels), &mut tell);
        for it in self.sounding.iter_mut().chain(&mut self.tails) {
            let note = it.follow(&self.channels);
            if std::mem::replace(&mut it.note, note) != note {
                tell(NoteEvent::Moved(note));
            }
        }
    }

    fn begin(&mut self, id: u64, channel: u8, key: u8, velocity: u8) -> MidiNote {
        let velocity = fraction(velocity);
        let mut new = Sounding {
            note: MidiNote { id, channel, key, velocity, bend: 0.0, pressure: 0.0, timbre: 0.0 },
            manager: self.channels.manager(channel),
            own: Expression::default(),
            key_pressure: 0.0,
            is_down: true,
            is_caught: false,
        };
        new.note = new.follow(&self.channels);
        self.sounding.push(new);
        new.note
    }

    fn each(&mut self, chosen: impl Fn(&Sounding) -> bool, change: impl FnMut(&mut Sounding)) {
        self.sounding.iter_mut().filter(|it| chosen(it)).for_each(change);
    }

    fn end(
        &mut self,
        chosen: impl Fn(&Sounding, &Channels) -> bool,
        tell: &mut impl FnMut(NoteEvent),
    ) {
        for mut ended in self.sounding.extract_if(.., |it| chosen(it, &self.channels)) {
            tell(NoteEvent::Off(ended.note));
            ended.lift();
            self.tails.push_back(ended);
            if self.tails.len() > self.most_tails {
                self.tails.pop_front();
            }
        }
    }
}

impl Sounding {
    fn lift(&mut self) {
        self.is_down = false;
    }

    /// A change of zones ends the notes whose channels it moves.
    fn is_held(&self, channels: &Channels) -> bool {
        let pedals = [channels[self.note.channel], channels[self.manager]];
        let is_pedalled = pedals.iter().any(|it| it.sustain || (it.sostenuto && self.is_caught));
        (self.is_down || is_pedalled) && channels.manager(self.note.channel) == self.manager
    }

    /// The note as the channels now have it.
    fn follow(&mut self, channels: &Channels) -> MidiNote {
        if self.is_down && self.manager != self.note.channel {
            self.own = channels[self.note.channel].expression();
        }
        let all = self.own.with(channels[self.manager].expression());
        let pressure = all.pressure.max(self.key_pressure);
        MidiNote { bend: all.bend, pressure, timbre: all.timbre(), ..self.note }
    }
}
