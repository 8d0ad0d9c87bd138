//! One synth, as voices in a group of its own.
//!
//! The graph is wired for a whole quantum at a time, but voices start and end on any sample. So a
//! port that can be mapped anew has a private bus, and a *cable*: a voice that copies between that and
//! the client's bus. Inputs always have one. Outputs that only mix go straight to their buses, so that
//! many synths share lanes and sums, until one is mapped anew.
//!
//! Commands only note what is wanted. [`Synth::settle`] brings it about, once all of a sample's have run.

use std::sync::Arc;

use triveni_kriya::race;
use triveni_nodes::{Bus, Group, NodeHandle, Param, Signal, channels, dc, param, patch};
use triveni_vruta::graph::Writing;
use triveni_vruta::{AUDIO, DomainContext, Pool, TaskHandle, background, secs, spawn};

use crate::agenda::{Agenda, Item, SynthKey};
use crate::buses::Mapping;
use crate::definition::{Definition, NewSynth};
use crate::error::{Cause, LOGIC, MEMORY, ServerError};
use crate::options::Arguments;

/// No synth is made or started with less than this share of the pool free.
const SPARE_MEMORY: usize = 8;

pub struct Synth {
    pub key: SynthKey,
    pub controls: Box<[Param]>,
    pub inputs: Box<[Input]>,
    pub outputs: Box<[Port]>,
    pub done_flags: i64,
    pub is_active: bool,
    pub is_released: bool,
    /// What its definition has asked for. It holds the resources.
    wishes: NewSynth,
    sound: Sound,
    /// What its voice plays into, once its outputs have cables.
    outlet: Option<Bus>,
    tasks: Vec<TaskHandle>,
}

/// Where and when a synth's voices start.
#[derive(Clone, Copy)]
pub struct Stage<'a> {
    pub group: &'a Group,
    /// For outputs that are not mapped.
    pub bin: &'a Bus,
    pub agenda: &'a Agenda,
    pub now: u64,
}

enum Sound {
    /// It is loading, or is done and will never sound.
    None,
    /// Its file could not be loaded, so it is done only if it is released.
    Lost,
    /// It has no signal, and is to be done when it is activated.
    Failed,
    Ready(Signal),
    /// Since this sample.
    Playing(NodeHandle, u64),
}

#[derive(Default)]
pub struct Port {
    /// A mapping that has yet to take effect.
    pub next: Option<Mapping>,
    present: Option<Mapping>,
    cable: Option<NodeHandle>,
}

pub struct Input {
    pub port: Port,
    inlet: Bus,
    /// Whether it is to read the bus's past, and whether its cable does.
    pub wants_past: bool,
    reads_past: bool,
}

impl Port {
    pub fn mapping(&self) -> Option<&Mapping> {
        self.next.as_ref().or(self.present.as_ref())
    }

    /// Cuts its cable, and gives it the mapping that it is to have.
    fn unplug(&mut self) {
        self.cable.take().inspect(patch::cut);
        self.present = self.next.take().or(self.present.take());
    }

    fn plug_output(&mut self, from: Bus, group: &Group, since: u64) {
        let cable =
            |to: &Mapping| patch::start(&dc(from), &to.bus, to.writing, group.tail(), since);
        self.cable = self.present.as_ref().map(cable);
    }
}

/// Refuses to go on when the audio thread would soon have to call the system allocator.
pub fn check_memory() -> Result<(), ServerError> {
    match Pool::free_and_used() {
        Some((free, used)) if free < (free + used) / SPARE_MEMORY => Err(ServerError::new(
            MEMORY,
            "the audio thread's memory is nearly full; free some nodes",
        )),
        _ => Ok(()),
    }
}

impl Synth {
    /// Runs a definition, and starts nothing. A resource that cannot be had is given with the synth.
    pub fn build(
        key: SynthKey,
        definition: &Arc<Definition>,
        values: Arguments<'_>,
        mut wishes: NewSynth,
    ) -> Result<(Self, Option<ServerError>), ServerError> {
        let controls = (0..definition.controls.len()).map(|index| values.float(index).map(param));
        let controls: Box<[_]> = controls.collect::<Result<_, _>>()?;
        let inlets: Vec<_> = definition.inputs.iter().map(|_| Bus::new(1)).collect();
        let signals: Vec<_> = controls.iter().map(dc).chain(inlets.iter().map(dc)).collect();
        let (knobs, sounds) = signals.split_at(controls.len());
        let build = || (definition.build)(knobs, sounds, &mut wishes);
        let built = DomainContext::current("a definition", |here| here.catch(build))
            .map_err(|text| ServerError::new(LOGIC, format!("its definition panicked: {text}")))?
            .map_err(|error| ServerError::of(&*error))
            .and_then(|signal| spread(signal, definition.outputs));
        let (sound, complaint) = match built {
            Ok(_) if wishes.loader.is_some() => (Sound::None, None),
            Ok(signal) => (Sound::Ready(signal), None),
            Err(error) if error.cause == Cause::Resource => (Sound::Failed, Some(error)),
            Err(error) => return Err(error),
        };
        let input =
            |inlet| Input { port: Port::default(), inlet, wants_past: false, reads_past: false };
        let synth = Self {
            key,
            controls,
            inputs: inlets.into_iter().map(input).collect(),
            outputs: (0..definition.outputs).map(|_| Port::default()).collect(),
            done_flags: 0,
            is_active: false,
            is_released: false,
            wishes,
            sound,
            outlet: None,
            tasks: Vec::new(),
        };
        Ok((synth, complaint))
    }

    /// Has a worker load what it needs, if anything.
    pub fn load(&mut self, agenda: &Agenda) {
        if let Some(loader) = self.wishes.loader.take() {
            let (agenda, key) = (agenda.clone(), self.key);
            let job = spawn(AUDIO, background(loader));
            self.tasks.push(job.handle());
            self.run(async move {
                let loaded = job.await.unwrap_or_else(|error| Err(ServerError::of(&error)));
                agenda.add(Item::Loaded(key, loaded));
            });
        }
    }

    pub fn take_loaded(&mut self, signal: Option<&Signal>) {
        self.sound = signal.cloned().map_or(Sound::Lost, Sound::Ready);
    }

    /// Makes its voices what its commands have asked for.
    pub fn settle(&mut self, stage: Stage<'_>) -> Result<(), ServerError> {
        if !self.is_active {
            return Ok(());
        }
        let Stage { group, now, .. } = stage;
        self.settle_outputs(group, now);
        let outcome = self.start(stage);
        if let Sound::Playing(voice, _) = &self.sound {
            self.inputs.iter_mut().for_each(|input| input.settle(group, now));
            if std::mem::take(&mut self.is_released) {
                voice.release();
            }
        }
        outcome
    }

    fn settle_outputs(&mut self, group: &Group, now: u64) {
        let mut changes = self.outputs.iter().filter_map(|port| port.next.as_ref());
        let is_playing = matches!(self.sound, Sound::Playing(..));
        // One that replaces a bus does so even while it is loading, or after its signal has ended.
        if self.outlet.is_none() && changes.any(|it| is_playing || it.writing == Writing::Replace) {
            let outlet = self.outlet.insert(Bus::new(self.outputs.len()));
            let since = if let Sound::Playing(voice, since) = &self.sound {
                patch::redirect(voice, outlet);
                *since
            } else {
                now
            };
            for (channel, port) in self.outputs.iter_mut().enumerate() {
                port.plug_output(outlet.channel(channel), group, since);
            }
        }
        for (channel, port) in self.outputs.iter_mut().enumerate().filter(|it| it.1.next.is_some())
        {
            port.unplug();
            self.outlet.as_ref().inspect(|it| port.plug_output(it.channel(channel), group, now));
        }
    }

    fn start(&mut self, Stage { group, bin, agenda, now }: Stage<'_>) -> Result<(), ServerError> {
        let done = Item::Done(self.key);
        let signal = match std::mem::replace(&mut self.sound, Sound::None) {
            Sound::Ready(signal) => signal,
            over if matches!(
                (&over, self.is_released),
                (Sound::Failed, _) | (Sound::Lost, true)
            ) =>
            {
                agenda.add(done);
                return Ok(());
            }
            other => {
                self.sound = other;
                return Ok(());
            }
        };
        if let Err(error) = check_memory() {
            agenda.add(done);
            return Err(error);
        }
        let bus_of = |channel| {
            let mapping = self.outputs.get(channel).and_then(Port::mapping);
            mapping.map_or(bin, |mapping| &mapping.bus)
        };
        let straight = || patch::join((0..signal.channels()).map(bus_of));
        let to = self.outlet.clone().unwrap_or_else(straight);
        let voice = patch::start(&signal, &to, Writing::Mix, group.head(), now);

        let (agenda, ended) = (agenda.clone(), voice.ended());
        let limit = self.wishes.done_after.unwrap_or(secs(f64::INFINITY));
        self.run(async move {
            race(ended, limit).await;
            agenda.add(done);
        });
        std::mem::take(&mut self.wishes.tasks).into_iter().for_each(|task| self.run(task));
        self.sound = Sound::Playing(voice, now);
        Ok(())
    }

    fn run(&mut self, task: impl Future<Output = ()> + Send + 'static) {
        self.tasks.push(spawn(AUDIO, task).handle());
    }

    /// Silences it on the caller's sample.
    pub fn free(self) {
        let ports = self.inputs.iter().map(|input| &input.port).chain(&self.outputs);
        ports.filter_map(|port| port.cable.as_ref()).for_each(patch::cut);
        if let Sound::Playing(voice, _) = &self.sound {
            patch::cut(voice);
        }
        self.tasks.iter().for_each(TaskHandle::cancel);
    }
}

impl Input {
    pub fn is_settled(&self) -> bool {
        self.port.next.is_none() && self.wants_past == self.reads_past
    }

    fn settle(&mut self, group: &Group, now: u64) {
        if self.is_settled() {
            return;
        }
        self.port.unplug();
        self.reads_past = self.wants_past;
        self.port.cable = self.port.present.as_ref().map(|from| {
            let past = from.past.clone().filter(|_| self.reads_past);
            let signal = past.unwrap_or_else(|| dc(&*from.bus));
            patch::start(&signal, &self.inlet, Writing::Mix, group.head(), now)
        });
    }
}

/// A signal with a channel for each output.
fn spread(signal: Signal, outputs: usize) -> Result<Signal, ServerError> {
    match signal.channels() {
        count if count == outputs || outputs == 0 => Ok(signal),
        1 => Ok(channels(vec![signal; outputs])),
        count => {
            let text = format!("its definition has {outputs} outputs, but gave {count} channels");
            Err(ServerError::new(LOGIC, text))
        }
    }
}
