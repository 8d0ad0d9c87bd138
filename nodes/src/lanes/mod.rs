//! From an expression to a lane: flattening, compiling, and running voices side by side.

mod batch;
mod birth;
mod flatten;
mod instruction_set;
mod io;
mod mixing;
mod program;
mod unit;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use triveni_vruta::graph::{Source, Voice};
use triveni_vruta::{DomainContext, Stream};

pub use instruction_set::InstructionSet;
pub use io::{Call, Floats, Io, MAX_INPUTS, Words, load, load_words};
pub(crate) use unit::dispatched;
pub use unit::{AnyUnit, Ending, Lane, SILENCE, Setup, Unit};

use crate::Signal;
use batch::LaneBatch;
use birth::Birth;
use flatten::{Flat, Shape};
use program::Program;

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
pub fn start(home: &DomainContext, signal: &Signal, source: &Source, stream: Stream) {
    /// Ends a node whose start fails, so that it is not pending for ever.
    struct Abandon<'a>(&'a Source);
    impl Drop for Abandon<'_> {
        fn drop(&mut self) {
            self.0.stop();
        }
    }
    let abandon = Abandon(source);
    start_voice(home, signal, source, &mut Birth::new(stream));
    std::mem::forget(abandon);
}

/// A user's node in the signal becomes a node of its own, and so does its input. They start first,
/// and the voice reads them.
fn start_voice(home: &DomainContext, signal: &Signal, source: &Source, birth: &mut Birth) {
    while !home.local(|compiler: &mut Compiler| compiler.try_start(home, signal, source, birth)) {
        for custom in std::mem::take(&mut birth.unstarted) {
            if birth.node_of(&custom).is_none() {
                let (address, channels) = (home.address().clone(), custom.input.channels() as u16);
                let input =
                    Source::voice(address, source.origin(), false, channels, custom.input.level());
                start_voice(home, &custom.input, &input, birth);
                let shape = home.local(Compiler::next_id);
                let node =
                    custom.start(home, input, shape, birth.stream_of(Arc::as_ptr(&custom).addr()));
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
        source: &Source,
        birth: &mut Birth,
    ) -> bool {
        if let Err(error) = self.flat.read(signal, home, birth) {
            panic!("the signal started at {} {error}", source.origin());
        }
        if birth.unstarted.is_empty() {
            let (program, flat) = (self.program(home), &self.flat);
            home.graph().start(
                &Voice { source, shape: program.id, inputs: &flat.inputs },
                home.sample(),
                || LaneBatch::new(program.clone()),
                |batch, lane| batch.load(lane, &flat.values),
            );
        }
        self.flat.inputs.clear();
        birth.unstarted.is_empty()
    }

    fn next_id(&mut self) -> u64 {
        self.compiled += 1;
        self.compiled
    }

    fn program(&mut self, home: &DomainContext) -> Arc<Program> {
        if let Some(program) = self.programs.get(&self.flat.shape) {
            return program.clone();
        }
        if self.programs.len() >= self.sweep_at {
            self.programs.retain(|_, program| Arc::strong_count(program) > 1);
            self.sweep_at = self.programs.len() + SPARE_PROGRAMS;
        }
        let id = self.next_id();
        let set = home.runtime().service().map_or_else(InstructionSet::best, |set| *set);
        let program = Arc::new(Program::compile(id, &self.flat, set, home.graph().rate()));
        self.programs.insert(self.flat.shape.clone(), program.clone());
        program
    }
}
