//! Running one voice of a user's node, and containing its faults.

use std::any::Any;
use std::panic::Location;

use triveni_vruta::graph::{
    Alone, Batch, End, EndQuery, Feed, Lanes, NEVER, Output, Together, Wide, Workspace,
};
use triveni_vruta::{DomainContext, Stream};

use super::{Block, Custom, Node};
use crate::lanes::SILENCE;

pub struct CustomBatch {
    /// `None` once it has panicked.
    node: Option<Box<dyn Node>>,
    name: &'static str,
    origin: &'static Location<'static>,
    stream: Stream,
    input_channels: usize,
    inputs: Vec<f32>,
    outputs: Vec<f32>,
    tail: u64,
    /// Ticks since it started: of all that it has computed, and up to its last that was not silent.
    age: u64,
    last_sound: u64,
    is_finite: bool,
    is_finished: bool,
}

impl CustomBatch {
    pub fn new(
        home: &DomainContext,
        custom: &Custom,
        input_channels: usize,
        stream: Stream,
    ) -> Self {
        let (mut batch, rate) =
            (Self::empty(custom.name, custom.origin, stream), home.graph().rate());
        batch.input_channels = input_channels;
        batch.contain(|batch| {
            let mut node = custom.pattern.make();
            node.start(rate, input_channels);
            let tail =
                node.tail().samples(home, 0.0) * rate / f64::from(home.runtime().config().rate);
            (batch.node, batch.tail) = (Some(node), tail.ceil() as u64);
        });
        batch
    }

    fn empty(name: &'static str, origin: &'static Location<'static>, stream: Stream) -> Self {
        Self {
            node: None,
            name,
            origin,
            stream,
            input_channels: 0,
            inputs: Vec::new(),
            outputs: Vec::new(),
            tail: 0,
            age: 0,
            last_sound: 0,
            is_finite: true,
            is_finished: false,
        }
    }

    /// Runs the user's code. `work` takes the node out meanwhile, so that a panic drops it.
    fn contain(&mut self, work: impl FnOnce(&mut Self)) {
        let (name, origin, mut stream) = (self.name, self.origin, self.stream);
        DomainContext::try_current(|here| {
            let what = format_args!("the node {name} added at {origin}");
            here.run_node(origin, &mut stream, || here.contain(what, || work(self)));
        });
        self.stream = stream;
    }
}

impl Batch for CustomBatch {
    fn render_alone(&mut self, job: Alone<'_>) -> bool {
        let Alone { lane, frames, feeds, workspace, output, .. } = job;
        if frames.is_empty() {
            return self.is_finite;
        }
        self.inputs.clear();
        for channel in 0..self.input_channels {
            match feeds.get(lane, 0, channel) {
                Feed::Steady(value) => self.inputs.extend(frames.clone().map(|_| value)),
                Feed::Samples(samples) => self.inputs.extend(&samples[frames.clone()]),
            }
        }
        self.outputs.clear();
        self.outputs.resize(output.len() / workspace.quantum * frames.len(), 0.0);
        self.contain(|Self { node: place, inputs, outputs, is_finished, .. }| {
            let Some(mut node) = place.take() else { return };
            node.process(&mut Block { frames: frames.len(), inputs, outputs });
            *is_finished = node.is_finished();
            *place = Some(node);
        });
        self.age += frames.len() as u64;
        if self.node.is_some() {
            let computed = self.outputs.chunks_exact(frames.len());
            let channels = output.chunks_exact_mut(workspace.quantum).zip(computed);
            channels
                .for_each(|(channel, computed)| channel[frames.clone()].copy_from_slice(computed));
            self.is_finite &= self.outputs.iter().all(|sample| sample.is_finite());
            if self.outputs.iter().any(|sample| sample.abs() >= SILENCE) {
                self.last_sound = self.age;
            }
        }
        self.is_finite
    }

    fn end(&self, _: usize, query: &EndQuery<'_>) -> End {
        let quiet_since = (query.input)(0).max(query.started + self.last_sound);
        let is_over = self.node.is_none()
            || self.is_finished
            || quiet_since.saturating_add(self.tail) <= query.reached;
        // A peek may have taken it further, and those samples are still to be heard.
        let at = if is_over && query.started + self.age <= query.reached {
            query.reached
        } else {
            NEVER
        };
        End { at, ask_again: query.reached + 1 }
    }

    fn is_reversible(&self) -> bool {
        false
    }

    fn worth_together(&self) -> u32 {
        u32::MAX
    }

    fn render_together(&mut self, _: Together<'_>) -> Lanes {
        unreachable!("it holds one voice")
    }

    fn output(&self, _: usize, _: &Workspace) -> Output<'_> {
        unreachable!("it holds one voice")
    }

    fn add(&self, _: usize, _: Lanes, _: f32, _: &Workspace, _: &mut [Wide]) {
        unreachable!("it holds one voice")
    }

    fn twin(&self) -> Box<dyn Batch> {
        Box::new(Self::empty(self.name, self.origin, self.stream))
    }

    fn swap(&mut self, _: usize, other: &mut dyn Batch, _: usize) {
        if let Some(other) = (other as &mut dyn Any).downcast_mut() {
            std::mem::swap(self, other);
        }
    }

    fn describe(&self) -> String {
        self.name.into()
    }
}

impl Drop for CustomBatch {
    fn drop(&mut self) {
        self.contain(|batch| batch.node = None);
    }
}
