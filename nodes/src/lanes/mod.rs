//! From an expression to a lane: flattening, compiling, and running voices side by side.

mod batch;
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
    home.local(|compiler: &mut Compiler| {
        if let Err(error) = compiler.flat.read(signal, home, stream) {
            source.stop();
            panic!("the signal started at {} {error}", source.origin());
        }
        let program = compiler.program(home);
        let flat = &mut compiler.flat;
        home.graph().start(
            &Voice { source, shape: program.id, inputs: &flat.inputs },
            home.sample(),
            || LaneBatch::new(program.clone()),
            |batch, lane| batch.load(lane, &flat.values),
        );
        flat.inputs.clear();
    });
}

impl Compiler {
    fn program(&mut self, home: &DomainContext) -> Arc<Program> {
        if let Some(program) = self.programs.get(&self.flat.shape) {
            return program.clone();
        }
        if self.programs.len() >= self.sweep_at {
            self.programs.retain(|_, program| Arc::strong_count(program) > 1);
            self.sweep_at = self.programs.len() + SPARE_PROGRAMS;
        }
        self.compiled += 1;
        let set = home.runtime().service().map_or_else(InstructionSet::best, |set| *set);
        let program =
            Arc::new(Program::compile(self.compiled, &self.flat, set, home.graph().rate()));
        self.programs.insert(self.flat.shape.clone(), program.clone());
        program
    }
}
