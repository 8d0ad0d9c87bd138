//! A piece's handle on a MIDI output.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use triveni_kriya::Note;
use triveni_vruta::{AUDIO, Address, DomainContext, Span, detached, spawn};

use super::message::{PLAIN_RELEASE, cc, checked_channel};
use super::{MidiMessage, MidiPort, MidiRequest, event};
use crate::{Request, Switchboard};

/// A MIDI output. Each message leaves when the instant of the task that sent it is heard.
///
/// A port that is absent is named once, and attached when it appears; what is sent meanwhile is
/// dropped. At the end of a run, every key and pedal that is down is released.
///
/// ```
/// # use {triveni_input::*, triveni_kriya::*, triveni_vruta::*};
/// # async fn task() {
/// let bass = MidiOut::open("volca").channel(2);
/// for name in ["C2", "C2", "Eb2", "G1"] {
///     bass.note(note(name), 0.8, beats(0.4));
///     beats(0.5).await;
/// }
/// # }
/// ```
#[derive(Clone)]
pub struct MidiOut {
    switchboard: Arc<Switchboard>,
    name: Arc<str>,
    request: Arc<dyn Fn(MidiMessage) -> Request + Send + Sync>,
    channel: u8,
}

/// The notes that one domain's tasks are timing, by port, channel and key.
#[derive(Default)]
struct Timed {
    started: u64,
    latest: BTreeMap<(Arc<str>, u8, u8), u64>,
}

impl MidiOut {
    /// The output with `name` in its name, in any letter case. A whole name wins over a part, and
    /// otherwise the first listed.
    ///
    /// # Panics
    /// If the piece has asked for 256 ports and devices already.
    #[track_caller]
    pub fn open(name: &str) -> Self {
        Self::opening(MidiPort::Matching(name.into()))
    }

    /// A new port that other programs can read. Windows has none.
    ///
    /// # Panics
    /// Unless the name is 1 to 63 bytes, with no control character.
    #[track_caller]
    pub fn virtual_port(name: &str) -> Self {
        Self::opening(MidiPort::own(name))
    }

    /// Sends by another transport: `request` wraps each message, as by [`MidiMessage::to_bytes`].
    /// It opens nothing, and that transport releases what is held when it closes.
    pub(crate) fn carried(
        switchboard: Arc<Switchboard>,
        name: &str,
        request: impl Fn(MidiMessage) -> Request + Send + Sync + 'static,
    ) -> Self {
        Self { switchboard, name: name.into(), request: Arc::new(request), channel: 1 }
    }

    #[track_caller]
    fn opening(port: MidiPort) -> Self {
        let (switchboard, name) = (Switchboard::current("MidiOut"), port.to_string());
        event::open(&switchboard, MidiRequest::OpenOutput(port.clone()));
        let request = move |message| Request::Midi(MidiRequest::Send(port.clone(), message));
        Self::carried(switchboard, &name, request)
    }

    /// The same port, on another channel than 1.
    ///
    /// # Panics
    /// Unless it is from 1 to 16.
    #[track_caller]
    #[must_use]
    pub fn channel(&self, channel: u8) -> Self {
        Self { channel: checked_channel(channel), ..self.clone() }
    }

    /// Plays the key nearest to `pitch` for this long, with a velocity from 0 to 1. It is released
    /// even if the caller is cancelled. If the key is still down from an earlier call, it is struck
    /// again, and only the new length counts.
    ///
    /// # Panics
    /// If the pitch is beyond keys 0 to 127, which are `C-1` to `G9`.
    #[track_caller]
    pub fn note(&self, pitch: Note, velocity: f32, length: Span) {
        let (out, place) = (self.clone(), (self.name.clone(), self.channel, key_of(pitch)));
        let strike = move |here: &DomainContext| {
            let (number, earlier) = here.local(|Timed { started, latest }| {
                *started += 1;
                (*started, latest.insert(place.clone(), *started))
            });
            earlier.inspect(|_| out.note_off(pitch));
            out.note_on(pitch, velocity);
            let release = async move {
                length.await;
                let is_latest = |Timed { latest, .. }: &mut Timed| {
                    latest.get(&place) == Some(&number) && latest.remove(&place).is_some()
                };
                if DomainContext::current("a MIDI note", |here| here.local(is_latest)) {
                    out.note_off(pitch);
                }
            };
            detached(|| spawn(here.address().domain(), release));
        };
        let domain = DomainContext::try_current(|here| here.address().domain()).unwrap_or(AUDIO);
        Address::of_tasks(self.switchboard.runtime().clone(), domain.tasks()).edit(strike);
    }

    /// Puts a key down until [`note_off`](Self::note_off). It panics as [`note`](Self::note) does.
    #[track_caller]
    pub fn note_on(&self, pitch: Note, velocity: f32) {
        let (channel, velocity) = (self.channel, seven_bits(velocity).max(1));
        self.send(MidiMessage::NoteOn { channel, key: key_of(pitch), velocity });
    }

    /// Lets a key up.
    #[track_caller]
    pub fn note_off(&self, pitch: Note) {
        let (channel, key) = (self.channel, key_of(pitch));
        self.send(MidiMessage::NoteOff { channel, key, velocity: PLAIN_RELEASE });
    }

    /// Sets a controller, from 0 to 1.
    ///
    /// # Panics
    /// If its number is over 127.
    #[track_caller]
    pub fn controller(&self, number: u8, value: f32) {
        self.send(MidiMessage::Controller {
            channel: self.channel,
            number,
            value: seven_bits(value),
        });
    }

    /// Sets a controller in 14 bits, from 0 to 1.
    ///
    /// # Panics
    /// If its number is over 31.
    #[track_caller]
    pub fn fine_controller(&self, number: u8, value: f32) {
        assert!(number < cc::FINE, "controllers of 14 bits are 0 to 31, not {number}");
        let (channel, wide) = (self.channel, (value.clamp(0.0, 1.0) * 16_383.0).round() as u16);
        for (number, half) in [(number, wide >> 7), (number + cc::FINE, wide & 127)] {
            self.send(MidiMessage::Controller { channel, number, value: half as u8 });
        }
    }

    /// Sets the pitch wheel, from -1 to 1.
    pub fn bend(&self, bend: f32) {
        let value = (bend * 8192.0).round().clamp(-8192.0, 8191.0) as i16;
        self.send(MidiMessage::Bend { channel: self.channel, value });
    }

    /// Sets the channel's pressure, from 0 to 1.
    pub fn pressure(&self, pressure: f32) {
        self.send(MidiMessage::Pressure { channel: self.channel, pressure: seven_bits(pressure) });
    }

    /// Chooses a program.
    ///
    /// # Panics
    /// If its number is over 127.
    #[track_caller]
    pub fn program(&self, number: u8) {
        self.send(MidiMessage::Program { channel: self.channel, number });
    }

    /// Sends a SysEx message. `F0` and `F7` are added if they are not there.
    ///
    /// # Panics
    /// If a byte between them is over 127, or there is more than 1 MiB.
    #[track_caller]
    pub fn sysex(&self, bytes: &[u8]) {
        let bytes = bytes.strip_prefix(&[0xF0]).unwrap_or(bytes);
        self.send(MidiMessage::SysEx(bytes.strip_suffix(&[0xF7]).unwrap_or(bytes).into()));
    }

    /// Sends any message, on the channel that it names.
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

#[track_caller]
fn key_of(pitch: Note) -> u8 {
    let key = pitch.midi().round();
    assert!((0.0..=127.0).contains(&key), "MIDI has keys 0 to 127, so it cannot play {key}");
    key as u8
}

fn seven_bits(fraction: f32) -> u8 {
    (fraction.clamp(0.0, 1.0) * 127.0).round() as u8
}

impl fmt::Debug for MidiOut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "MIDI output {}, channel {}", self.name, self.channel)
    }
}
