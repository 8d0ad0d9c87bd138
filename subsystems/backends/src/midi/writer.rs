//! One output: what waits for it, and the thread that writes to it.

use std::sync::Arc;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::mpsc::{self, Receiver, Sender};

use triveni_input::Feeder;
use triveni_input::midi::{HeldNotes, MidiMessage, MidiPort, Song};
use triveni_vruta::LogLevel;

use super::Writing;

/// How many messages can wait. SysEx counts as one more for each 256 bytes, so 2 MiB of it can.
const MOST_WAITING: usize = 8192;

pub enum Order {
    Send(MidiMessage),
    /// The port has been opened, or has gone.
    Use(Option<Writing>),
    Close,
}

#[derive(Default)]
struct Load {
    waiting: AtomicUsize,
    /// What was dropped may have been a release, or a `Stop`.
    has_dropped: AtomicBool,
    has_dropped_stop: AtomicBool,
    is_abandoned: AtomicBool,
}

pub struct Queue {
    orders: Sender<Order>,
    load: Arc<Load>,
    feeder: Feeder,
    /// What is said at the first drop.
    warning: Option<String>,
}

pub struct Writer {
    /// For the watcher to take.
    pub orders: Sender<Order>,
    inbox: Receiver<Order>,
    load: Arc<Load>,
    name: String,
    feeder: Feeder,
    writing: Option<Writing>,
    has_complained: bool,
    held: HeldNotes,
    song: Song,
}

pub fn new(port: &MidiPort, feeder: Feeder) -> (Queue, Writer) {
    let ((orders, inbox), load) = (mpsc::channel(), Arc::<Load>::default());
    let warning = format!(
        "the MIDI output {port} cannot keep up, so messages are dropped and its notes released; send fewer"
    );
    let queue = Queue {
        orders: orders.clone(),
        load: load.clone(),
        feeder: feeder.clone(),
        warning: Some(warning),
    };
    let (writing, has_complained, held, song) = Default::default();
    let name = port.to_string();
    (queue, Writer { orders, inbox, load, name, feeder, writing, has_complained, held, song })
}

fn weight(message: &MidiMessage) -> usize {
    if let MidiMessage::SysEx(data) = message { 1 + data.len() / 256 } else { 1 }
}

impl Queue {
    /// Has the writer skip what still waits, and release what it has left down.
    pub fn abandon(&self) {
        self.load.is_abandoned.store(true, Release);
    }

    pub fn send(&mut self, message: MidiMessage) {
        let is_full = self.load.waiting.load(Acquire) >= MOST_WAITING;
        if matches!(message, MidiMessage::Start | MidiMessage::Continue | MidiMessage::Stop) {
            self.load.has_dropped_stop.store(is_full && message == MidiMessage::Stop, Release);
        }
        if is_full {
            self.load.has_dropped.store(true, Release);
            self.warning.take().inspect(|text| self.feeder.say(LogLevel::Warning, text));
        } else {
            self.load.waiting.fetch_add(weight(&message), AcqRel);
            let _ = self.orders.send(Order::Send(message));
        }
    }
}

impl Writer {
    /// What was sent before the port was first looked for goes to `first`.
    pub fn run(mut self, first: Option<Writing>) {
        self.writing = first;
        loop {
            match self.inbox.recv() {
                _ if self.load.is_abandoned.load(Acquire) => return self.release(true),
                Ok(Order::Send(message)) => {
                    self.send(&message);
                    let weight = weight(&message);
                    let has_caught_up = self.load.waiting.fetch_sub(weight, AcqRel) == weight;
                    if has_caught_up && self.load.has_dropped.swap(false, AcqRel) {
                        self.release(self.load.has_dropped_stop.swap(false, AcqRel));
                    }
                }
                Ok(Order::Use(writing)) => {
                    (self.writing, self.has_complained) = (writing, false);
                    // A synthesiser behind an interface goes on sounding while that is unplugged.
                    self.release(false);
                    self.song.welcome();
                }
                Ok(Order::Close) | Err(_) => return self.release(true),
            }
        }
    }

    fn send(&mut self, message: &MidiMessage) {
        self.song.hear(message).for_each(|cue| self.write(&cue));
        self.write(message);
    }

    fn write(&mut self, message: &MidiMessage) {
        let Some(writing) = &mut self.writing else { return };
        match writing(&message.to_bytes()) {
            Ok(()) => self.held.hear(message),
            Err(cause) if !std::mem::replace(&mut self.has_complained, true) => {
                let text = format_args!("cannot send to the MIDI output {}: {cause}", self.name);
                self.feeder.say(LogLevel::Warning, text);
            }
            Err(_) => {}
        }
    }

    fn release(&mut self, stops: bool) {
        if stops && self.song.is_playing() {
            self.send(&MidiMessage::Stop);
        }
        // From a copy: what cannot be sent now is still held.
        self.held.clone().release().for_each(|message| self.write(&message));
    }
}
