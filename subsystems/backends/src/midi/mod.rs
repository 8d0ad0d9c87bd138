//! MIDI ports, through midir.
//!
//! One thread watches the system's ports, and opens and closes them as they come and go. Each input
//! is read on the system's own thread, and each output is written on a thread of its own.

mod names;
mod native;
mod reader;
mod stamps;
mod system;
mod watcher;
mod writer;

use std::collections::HashMap;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::Duration;

use triveni_input::midi::{MidiPort, MidiRequest};
use triveni_input::{Feeder, Request};

pub use system::{Direction, Listed, Reading, Sink, System, Target, Writing};

use crate::Ports;
use names::Roster;
use native::Native;
use watcher::{Watcher, Wish};
use writer::Queue;

/// How long the end of a run waits for the last messages to go out, and then for the releases alone.
const CLOSE_PATIENCE: Duration = Duration::from_millis(500);

/// The names of the MIDI inputs, or why they cannot be listed.
pub fn inputs() -> Result<Vec<String>, String> {
    names_of(Direction::Input)
}

/// The names of the MIDI outputs, or why they cannot be listed.
pub fn outputs() -> Result<Vec<String>, String> {
    names_of(Direction::Output)
}

fn names_of(direction: Direction) -> Result<Vec<String>, String> {
    let mut roster = Roster::default();
    roster.update(Native::default().list(direction)?);
    Ok(roster.ports().iter().map(|port| port.name.clone()).collect())
}

/// What a live piece has open.
pub struct MidiPorts {
    feeder: Feeder,
    /// The way to the watcher, and a channel that it hangs up when it has closed every port.
    watcher: Result<(Sender<Wish>, Receiver<()>), String>,
    outputs: HashMap<MidiPort, Queue>,
}

impl MidiPorts {
    /// With nothing open yet.
    pub fn new(feeder: Feeder) -> Self {
        Self::on(Native::default, feeder)
    }

    /// The same on another system than the machine's, which is made on the thread that uses it.
    pub fn on<S: System>(system: impl FnOnce() -> S + Send + 'static, feeder: Feeder) -> Self {
        let ((wish, wishes), (closing, closed)) = (mpsc::channel(), mpsc::channel());
        let its_feeder = feeder.clone();
        let watch = move || {
            Watcher::new(system(), its_feeder).run(&wishes);
            drop(closing);
        };
        let watcher = match thread::Builder::new().name("triveni midi".into()).spawn(watch) {
            Ok(_) => Ok((wish, closed)),
            Err(error) => Err(format!("cannot start a thread for MIDI: {error}")),
        };
        Self { feeder, watcher, outputs: HashMap::new() }
    }

    fn wish(&self, wish: Wish) -> Result<(), String> {
        let (watcher, _) = self.watcher.as_ref()?;
        watcher.send(wish).map_err(|_| "MIDI's thread has ended, so no port can be opened".into())
    }

    fn output(&mut self, port: &MidiPort) -> Result<&mut Queue, String> {
        if !self.outputs.contains_key(port) {
            let (queue, writer) = writer::new(port, self.feeder.clone());
            self.outputs.insert(port.clone(), queue);
            self.wish(Wish::Output(port.clone(), Box::new(writer)))?;
        }
        Ok(self.outputs.get_mut(port).expect("it was just added"))
    }
}

impl Ports for MidiPorts {
    fn serve(&mut self, request: &Request) -> Result<(), String> {
        match request {
            Request::Midi(MidiRequest::OpenInput(port)) => self.wish(Wish::Input(port.clone())),
            Request::Midi(MidiRequest::OpenOutput(port)) => self.output(port).map(drop),
            Request::Midi(MidiRequest::Send(port, message)) => {
                self.output(port).map(|queue| queue.send(message.clone()))
            }
            _ => Ok(()),
        }
    }

    fn close(&mut self) {
        if let Ok((wish, closed)) =
            std::mem::replace(&mut self.watcher, Err("MIDI is closed".into()))
        {
            drop(wish);
            let _ = closed.recv_timeout(CLOSE_PATIENCE);
            self.outputs.values().for_each(Queue::abandon);
            let _ = closed.recv_timeout(CLOSE_PATIENCE);
        }
    }
}
