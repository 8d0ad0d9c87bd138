//! Every sample of a plugin's `Param`s.
//!
//! A `Node` has one input of at most 64 channels, each copied in full, and a plugin may have thousands
//! of parameters that are nearly all at rest. So a voice of its own reads them straight from the graph.
//! That voice writes silence to a bus which the plugin's node reads, and so always comes before it.

use std::panic::Location;
use std::sync::Weak;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use triveni_vruta::DomainCell;
use triveni_vruta::graph::{
    Alone, Batch, Destination, End, EndQuery, Feed, Lanes, NEVER, Output, Route, Source, Together,
    Voice, Wide, Workspace, Writing,
};

use super::Core;

#[derive(Clone, Copy)]
enum Reading {
    Steady(f32),
    /// Where its quantum begins in `moving`.
    Moving(usize),
}

/// One quantum of each parameter.
pub struct Readings {
    each: Vec<Reading>,
    moving: Vec<f32>,
}

impl Readings {
    pub fn new(params: usize) -> Self {
        Self { each: Vec::with_capacity(params), moving: Vec::new() }
    }

    /// Some frames of each, or just one if it is at rest.
    pub fn frames(&self, offset: usize, frames: usize) -> impl Iterator<Item = &[f32]> {
        self.each.iter().map(move |reading| match reading {
            Reading::Steady(value) => std::slice::from_ref(value),
            Reading::Moving(at) => &self.moving[at + offset..][..frames],
        })
    }
}

/// Starts a voice that keeps the plugin's readings for as long as `voice` lives.
pub fn read_for(core: &Core, voice: Weak<u64>) {
    /// Shapes are counted from the top, since those of signals are counted from 1.
    static SHAPE: AtomicU64 = AtomicU64::new(u64::MAX);
    let source = Source::voice(core.knobs.audio.clone(), Location::caller(), 1, 0);
    let inputs: Vec<_> = core.knobs.list.iter().map(|knob| knob.param.as_ref().clone()).collect();
    let batch = Reader { readings: core.readings.clone(), params: inputs.len(), voice };
    let to = Destination::Buses([core.after_readings.clone()].into(), Writing::Mix);
    source.edit(move |graph, source, sample| {
        let (shape, inputs) = (SHAPE.fetch_sub(1, Relaxed), &inputs[..]);
        let route = &Route { to, ..Route::SILENT };
        let voice = Voice { source, shape, inputs, route, owner: source, gate: None, fade_in: 0 };
        graph.start(&voice, sample, || batch, |_, _| ());
    });
}

#[derive(Clone)]
struct Reader {
    readings: DomainCell<Readings>,
    params: usize,
    voice: Weak<u64>,
}

impl Batch for Reader {
    fn render_alone(&mut self, job: Alone<'_>) -> bool {
        self.readings.with("a plugin", |Readings { each, moving }| {
            each.clear();
            moving.clear();
            each.extend((0..self.params).map(|param| match job.feeds.get(job.lane, param, 0) {
                Feed::Steady(value) => Reading::Steady(value),
                Feed::Samples(samples) => {
                    moving.extend_from_slice(samples);
                    Reading::Moving(moving.len() - samples.len())
                }
            }));
        });
        true
    }

    fn end(&self, _: usize, query: &EndQuery<'_>) -> End {
        let at = if self.voice.strong_count() == 0 { query.reached } else { NEVER };
        End { at, ask_again: query.reached + 1 }
    }

    fn worth_together(&self) -> u32 {
        u32::MAX
    }

    fn render_together(&mut self, _: Together<'_>) -> Lanes {
        unreachable!("it is the only voice of its shape")
    }

    fn output(&self, _: usize, _: &Workspace) -> Output<'_> {
        unreachable!("it is the only voice of its shape")
    }

    fn add(&self, _: usize, _: Lanes, _: f32, _: &Workspace, _: &mut [Wide]) {
        unreachable!("it is the only voice of its shape")
    }

    fn twin(&self) -> Box<dyn Batch> {
        Box::new(self.clone())
    }

    /// Twins are alike, and a lane has no state.
    fn swap(&mut self, _: usize, _: &mut dyn Batch, _: usize) {}

    fn describe(&self) -> String {
        "a plugin's parameters".into()
    }
}
