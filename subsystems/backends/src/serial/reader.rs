//! From one attachment's bytes to events, in each framing that the piece has asked for.

use std::fmt::Display;
use std::io::{ErrorKind, Read};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use triveni_input::midi::{HeldNotes, MidiEvent, MidiParser};
use triveni_input::serial::{Deframer, SerialEvent, serial_midi_port};
use triveni_input::{Event, Feeder};

use super::Wish;

pub struct Reader<'a> {
    name: &'a str,
    wish: &'a Wish,
    feeder: &'a mut Feeder,
    deframers: Vec<Deframer>,
    midi: MidiParser,
    midi_port: Arc<str>,
    held: HeldNotes,
}

impl<'a> Reader<'a> {
    pub fn new(name: &'a str, wish: &'a Wish, feeder: &'a mut Feeder) -> Self {
        let (deframers, midi, held) = Default::default();
        Self {
            name,
            wish,
            feeder,
            deframers,
            midi,
            held,
            midi_port: serial_midi_port(&wish.name).into(),
        }
    }

    /// Reads once, and says whether the port is still there.
    pub fn read(&mut self, wire: &mut impl Read) -> bool {
        let mut bytes = [0; 4096];
        let (outcome, now) = (wire.read(&mut bytes).map_err(|error| error.kind()), Instant::now());
        let known = self.deframers.len();
        self.deframers.extend(self.wish.framings()[known..].iter().copied().map(Deframer::new));
        match outcome {
            Ok(length @ 1..) => self.feed(&bytes[..length], now),
            Err(ErrorKind::TimedOut) => self.deframers.iter_mut().for_each(Deframer::was_quiet),
            Err(ErrorKind::Interrupted) => (),
            Ok(0) | Err(_) => return false,
        }
        true
    }

    /// Lets go of the MIDI notes that a lost board was holding.
    pub fn release(&mut self) {
        for message in self.held.release() {
            let event = MidiEvent::new(self.midi_port.clone(), message);
            self.feeder.happened(Event::Midi(event), Instant::now());
        }
    }

    fn feed(&mut self, bytes: &[u8], now: Instant) {
        let Self { name, wish, feeder, deframers, midi, midi_port, held } = self;
        let mut hand_over = |outcome: Result<Event, &dyn Display>| {
            match outcome {
            Ok(event) => feeder.happened(event, now),
            Err(what) => feeder.malformed(format_args!(
                "the serial port {name:?} sent {what}. If that goes on, check that the board is at {} baud",
                wish.baud
            )),
        }
        };
        for deframer in deframers {
            deframer.feed(bytes, |outcome| match outcome {
                Ok(data) => {
                    hand_over(Ok(Event::Serial(SerialEvent { port: wish.name.clone(), data })))
                }
                Err(what) => hand_over(Err(&what)),
            });
        }
        if wish.reads_midi.load(Relaxed) {
            midi.feed(bytes, |outcome| match outcome {
                Ok(message) => {
                    held.hear(&message);
                    hand_over(Ok(Event::Midi(MidiEvent::new(midi_port.clone(), message))));
                }
                Err(what) => hand_over(Err(&what)),
            });
        }
    }
}
