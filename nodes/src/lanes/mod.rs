//! From an expression to a lane: flattening, compiling, and running voices side by side.

mod batch;
mod birth;
mod feedback;
mod flatten;
mod instruction_set;
mod io;
mod mixing;
mod program;
mod run;
mod shape;
mod solo;
mod unit;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use triveni_vruta::graph::{Destination, Route, Source, Writing};
use triveni_vruta::{DomainContext, Span, Stream};

pub use birth::{Birth, Part};
pub use instruction_set::InstructionSet;
pub use io::{Call, Floats, Io, MAX_INPUTS, Words, load, load_words};
pub use solo::{AnySolo, Solo, Track, transpose};
pub(crate) use unit::dispatched;
pub use unit::{AnyUnit, Ending, Lane, SILENCE, Setup, Unit};

use crate::Signal;
use batch::LaneBatch;
use flatten::{Flat, Refusal};
use program::Program;
use shape::Shape;

/// Compiled shapes that no voice uses are kept for reuse, until there are this many.
const SPARE_PROGRAMS: usize = 256;

/// One domain's compiled shapes.
#[derive(Default)]
struct Compiler {
    programs: FxHashMap<Shape, Arc<Program>>,
    compiled: u64,
    sweep_at: usize,
    /// Reused from voice to voice.
    flat: Flat,
}

/// Starts `signal` as the node `source`, in the domain that computes it.
pub fn start(
    home: &DomainContext,
    signal: &Signal,
    source: &Source,
    route: &Route,
    stream: Stream,
) {
    /// Ends a node whose start fails, so that it is not pending for ever.
    struct Abandon<'a>(&'a Source);
    impl Drop for Abandon<'_> {
        fn drop(&mut self) {
            self.0.stop();
        }
    }
    let abandon = Abandon(source);
    start_part(home, signal, Part { source, route, fade_in: 0 }, &mut Birth::new(source, stream));
    std::mem::forget(abandon);
}

/// Crossfades the node `source` to `signal`. Both sounds go to new buses, which the node then reads.
pub fn replace(home: &DomainContext, signal: &Signal, source: &Source, over: Span, stream: Stream) {
    let buses: Arc<[_]> =
        (0..source.channels()).map(|_| Source::bus(home.address().clone())).collect();
    let route = Route { to: Destination::Buses(buses.clone(), Writing::Mix), ..Route::SILENT };
    let seconds = over.samples(home, 0.0) / f64::from(home.runtime().config().rate);
    let (ticks, shortest) = {
        let graph = home.graph();
        (seconds * graph.rate(), graph.fade_ticks())
    };
    let fade_in = shortest.max(ticks.round() as u64);

    let mut birth = Birth::new(source, stream);
    birth.inherited_gate = home.graph().gate_of(source);
    let (old, new) = (
        birth.new_source(source.channels(), 0),
        birth.new_source(signal.channels(), signal.level()),
    );
    start_part(home, signal, Part { source: &new, route: &route, fade_in }, &mut birth);
    let is_handed_over = home.graph().hand_over(source, &old, &route.to, home.sample(), fade_in);
    if is_handed_over {
        start_part(home, &Signal::reading_each(&buses), Part::silent(source), &mut birth);
    }
}

/// A user's node in the signal becomes a part of its own, and so does its input. They start first,
/// and the voice reads them.
fn start_part(home: &DomainContext, signal: &Signal, part: Part<'_>, birth: &mut Birth<'_>) {
    while !home.local(|compiler: &mut Compiler| compiler.try_start(home, signal, part, birth)) {
        for custom in std::mem::take(&mut birth.unstarted) {
            if birth.node_of(&custom).is_none() {
                let input = birth.new_source(custom.input.channels(), custom.input.level());
                start_part(home, &custom.input, Part::silent(&input), birth);
                let (shape, stream) =
                    (home.local(Compiler::next_id), birth.stream_of(Arc::as_ptr(&custom).addr()));
                let node = custom.start(home, input, shape, stream, birth);
                birth.started.push((custom, node));
            }
        }
    }
}

impl Compiler {
    /// Starts the voice, unless it reads users' nodes that `birth` has yet to start.
    fn try_start(
        &mut self,
        home: &DomainContext,
        signal: &Signal,
        part: Part<'_>,
        birth: &mut Birth<'_>,
    ) -> bool {
        let refuse = |cause: Refusal| -> ! {
            panic!("the signal started at {} {cause}", part.source.origin())
        };
        self.flat.read(signal, home, birth).unwrap_or_else(|cause| refuse(cause));
        if birth.unstarted.is_empty() {
            let is_bounded = self.flat.is_bounded();
            let (program, Flat { inputs, values, players, .. }) =
                (self.program(home).unwrap_or_else(|cause| refuse(cause)), &mut self.flat);
            home.graph().start(
                &birth.voice(part, program.id, inputs),
                home.sample(),
                || LaneBatch::new(program.clone()),
                |batch, lane| batch.seat(lane, values, players, is_bounded),
            );
        }
        self.flat.forget_voice();
        birth.unstarted.is_empty()
    }

    fn next_id(&mut self) -> u64 {
        self.compiled += 1;
        self.compiled
    }

    fn program(&mut self, home: &DomainContext) -> Result<Arc<Program>, Refusal> {
        if let Some(program) = self.programs.get(&self.flat.shape) {
            return Ok(program.clone());
        }
        if self.programs.len() >= self.sweep_at {
            self.programs.retain(|_, program| Arc::strong_count(program) > 1);
            self.sweep_at = self.programs.len() + SPARE_PROGRAMS;
        }
        let id = self.next_id();
        let set = home.runtime().service().map_or_else(InstructionSet::best, |set| *set);
        let rate = home.graph().rate();
        let program = Program::compile(id, &self.flat, set, rate);
        let program = Arc::new(program.inspect_err(|_| self.flat.forget_voice())?);
        self.programs.insert(self.flat.shape.clone(), program.clone());
        Ok(program)
    }
}
