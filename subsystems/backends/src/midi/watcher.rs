//! Opening the ports that a piece wants, as they come and go.

use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Instant;

use triveni_input::midi::MidiPort;
use triveni_input::{DeviceKind, Feeder};
use triveni_vruta::LogLevel;

use super::names::{Named, Roster};
use super::reader::Reader;
use super::writer::{Order, Writer};
use super::{Direction, Listed, System, Target};
use crate::seeking::{LOOK_EVERY, Seeker};

pub enum Wish {
    Input(MidiPort),
    Output(MidiPort, Box<Writer>),
}

pub struct Watcher<S> {
    system: S,
    feeder: Feeder,
    /// Why the system could not be reached at the last look.
    failure: Option<String>,
    readable: Roster,
    writable: Roster,
    /// The parts of names that inputs are wanted by, in lower case. Each has a seeker, to say that
    /// it is absent, until it has been found.
    wanted: Vec<(String, Option<Seeker>)>,
    inputs: Vec<Input>,
    outputs: Vec<Output>,
}

struct Input {
    name: String,
    /// `None` for a virtual one.
    listed: Option<Listed>,
    seeker: Seeker,
    reader: Option<Reader>,
}

struct Output {
    wanted: MidiPort,
    seeker: Seeker,
    /// The name of what is open, and how it was listed unless it is virtual.
    open: Option<(String, Option<Listed>)>,
    orders: Sender<Order>,
    /// It starts after the first look, so that what the piece sent at once is not lost.
    unstarted: Option<Box<Writer>>,
    thread: Option<JoinHandle<()>>,
}

impl<S: System> Watcher<S> {
    pub fn new(system: S, feeder: Feeder) -> Self {
        let (failure, readable, writable, wanted, inputs, outputs) = Default::default();
        Self { system, feeder, failure, readable, writable, wanted, inputs, outputs }
    }

    pub fn run(mut self, wishes: &Receiver<Wish>) {
        loop {
            match wishes.recv_timeout(LOOK_EVERY) {
                Ok(wish) => {
                    std::iter::once(wish).chain(wishes.try_iter()).for_each(|it| self.add(it))
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
            let is_reachable = self.list();
            self.see_to_inputs(is_reachable);
            self.see_to_outputs(is_reachable);
        }
        self.outputs.iter().for_each(|output| drop(output.orders.send(Order::Close)));
        self.outputs.drain(..).flat_map(|output| output.thread).for_each(|it| drop(it.join()));
    }

    fn add(&mut self, wish: Wish) {
        let seeker = |kind, name: &str| Seeker::new(kind, name, self.feeder.clone());
        match wish {
            Wish::Input(MidiPort::Matching(part)) => {
                self.wanted.push((part.to_lowercase(), Some(seeker(DeviceKind::MidiInput, &part))));
            }
            Wish::Input(MidiPort::Virtual(name)) => {
                let seeker = seeker(DeviceKind::MidiInput, &name);
                self.inputs.push(Input {
                    name: name.to_string(),
                    listed: None,
                    seeker,
                    reader: None,
                });
            }
            Wish::Output(wanted, writer) => {
                let (MidiPort::Matching(name) | MidiPort::Virtual(name)) = &wanted;
                let (seeker, orders) =
                    (seeker(DeviceKind::MidiOutput, name), writer.orders.clone());
                let unstarted = Some(writer);
                self.outputs.push(Output {
                    wanted,
                    seeker,
                    open: None,
                    orders,
                    unstarted,
                    thread: None,
                });
            }
        }
    }

    /// Says whether the system answered. If it did not, it has no ports.
    fn list(&mut self) -> bool {
        let reads = !(self.wanted.is_empty() && self.inputs.is_empty());
        let mut failure = None;
        for (direction, roster, is_wanted) in [
            (Direction::Input, &mut self.readable, reads),
            (Direction::Output, &mut self.writable, !self.outputs.is_empty()),
        ] {
            if is_wanted {
                let listed = self.system.list(direction).map_err(|cause| failure = Some(cause));
                roster.update(listed.unwrap_or_default());
            }
        }
        if let Some(cause) = failure.as_ref().filter(|_| failure != self.failure) {
            let text =
                format_args!("{cause}. The piece goes on, and MIDI is attached when it works");
            self.feeder.say(LogLevel::Warning, text);
        }
        self.failure = failure;
        self.failure.is_none()
    }

    fn see_to_inputs(&mut self, is_reachable: bool) {
        let ports = self.readable.ports();
        self.inputs.retain_mut(|input| {
            let is_there = is_reachable && is_among(input.listed.as_ref(), ports);
            if !is_there && input.reader.take().is_some() {
                input.seeker.lost(&input.name);
            }
            is_there || input.listed.is_none()
        });
        if !is_reachable {
            return;
        }
        for (part, absence) in &mut self.wanted {
            absence.take_if(|seeker| seeker.look(ports).is_some());
            for Named { name, listed } in ports {
                let is_new = self.inputs.iter().all(|it| it.listed.as_ref() != Some(listed));
                if is_new && name.to_lowercase().contains(&**part) {
                    let seeker = Seeker::new(DeviceKind::MidiInput, name, self.feeder.clone());
                    let (name, listed) = (name.clone(), Some(listed.clone()));
                    self.inputs.push(Input { name, listed, seeker, reader: None });
                }
            }
        }
        for Input { name, listed, seeker, reader } in &mut self.inputs {
            if let Some(reader) = reader {
                reader.check_cable(Instant::now());
                continue;
            }
            let target = listed.as_ref().map_or(Target::Virtual(name), Target::Listed);
            match Reader::open(&mut self.system, target, name, self.feeder.clone()) {
                Ok(opened) => {
                    *reader = Some(opened);
                    seeker.attached(name);
                }
                Err(cause) => {
                    seeker.refused(format_args!("cannot open the MIDI input {name:?}: {cause}"))
                }
            }
        }
    }

    fn see_to_outputs(&mut self, is_reachable: bool) {
        let ports = self.writable.ports();
        for output in &mut self.outputs {
            let is_gone = |(_, listed): &mut (_, Option<_>)| {
                !(is_reachable && is_among(listed.as_ref(), ports))
            };
            if let Some((name, _)) = output.open.take_if(is_gone) {
                let _ = output.orders.send(Order::Use(None));
                output.seeker.lost(&name);
            }
            let is_due = is_reachable && output.open.is_none();
            let writing = is_due.then(|| output.open(&mut self.system, ports)).flatten();
            if let Some(writer) = output.unstarted.take() {
                let thread = thread::Builder::new().name("triveni midi out".into());
                let refuse = |error| {
                    output.seeker.refused(format_args!("cannot start a thread for MIDI: {error}"))
                };
                output.thread = thread.spawn(move || writer.run(writing)).map_err(refuse).ok();
            } else if writing.is_some() {
                let _ = output.orders.send(Order::Use(writing));
            }
            // Last, so that what the piece sends on hearing of it reaches the port.
            if let Some((name, _)) = output.open.as_ref().filter(|_| is_due) {
                output.seeker.attached(name);
            }
        }
    }
}

impl Output {
    fn open(&mut self, system: &mut impl System, ports: &[Named]) -> Option<super::Writing> {
        let (name, listed) = match &self.wanted {
            MidiPort::Virtual(name) => (name.to_string(), None),
            MidiPort::Matching(_) => {
                let Named { name, listed } = ports[self.seeker.look(ports)?].clone();
                (name, Some(listed))
            }
        };
        let writing = system.write(listed.as_ref().map_or(Target::Virtual(&name), Target::Listed));
        let refuse = |cause| {
            self.seeker.refused(format_args!("cannot open the MIDI output {name:?}: {cause}"))
        };
        let writing = writing.map_err(refuse).ok()?;
        self.open = Some((name, listed));
        Some(writing)
    }
}

/// A virtual port is always there.
fn is_among(listed: Option<&Listed>, ports: &[Named]) -> bool {
    listed.is_none_or(|listed| ports.iter().any(|port| port.listed == *listed))
}
