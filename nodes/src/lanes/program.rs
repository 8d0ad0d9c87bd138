//! A compiled shape: its steps, with a register for each result.

use std::ops::Range;

use fearless_simd::Level;
use smallvec::SmallVec;
use triveni_vruta::graph::{Register, Wide};

use super::InstructionSet;
use super::flatten::{Flat, Operand, Step};
use super::io::{Call, Input, MAX_INPUTS};
use super::unit::Class;

pub struct Program {
    pub id: u64,
    pub level: Level,
    seconds_per_tick: f32,
    pub words: usize,
    pub registers: usize,
    pub instructions: Vec<Instruction>,
    /// The instruction that gives each channel.
    pub outputs: Vec<usize>,
}

pub struct Instruction {
    pub action: Action,
    pub register: usize,
}

pub enum Action {
    Read { input: usize, channel: usize },
    Run { class: Class, state: Range<usize>, operands: SmallVec<[Operand; MAX_INPUTS]> },
}

impl Program {
    pub fn compile(id: u64, flat: &Flat, set: InstructionSet, rate: f64) -> Self {
        let (steps, outputs) = (&flat.shape.steps, &flat.shape.outputs);
        let mut uses = vec![0u32; steps.len()];
        steps.iter().flat_map(steps_read).chain(outputs.iter().copied()).for_each(|step| {
            uses[step as usize] += 1;
        });

        // A register is reused as soon as its last reader has run, which keeps a quantum's working
        // set in the first-level cache however long the expression is.
        let (mut registers, mut free) = (0, Vec::new());
        let mut classes = flat.classes.iter();
        let mut instructions: Vec<Instruction> = Vec::with_capacity(steps.len());
        for step in steps {
            let register = free.pop().unwrap_or(registers);
            registers = registers.max(register + 1);
            for read in steps_read(step).map(|read| read as usize) {
                uses[read] -= 1;
                free.extend((uses[read] == 0).then_some(instructions[read].register));
            }
            let action = match *step {
                Step::Read { input, channel } => {
                    Action::Read { input: input as usize, channel: channel.into() }
                }
                Step::Unit { first, end, ref operands, .. } => Action::Run {
                    class: *classes.next().expect("each unit has its class"),
                    state: first as usize..end as usize,
                    operands: operands.clone(),
                },
            };
            instructions.push(Instruction { action, register });
        }
        Self {
            id,
            level: set.level().unwrap_or(Level::baseline()),
            seconds_per_tick: rate.recip() as f32,
            words: flat.values.len(),
            registers,
            instructions,
            outputs: outputs.iter().map(|&step| step as usize).collect(),
        }
    }

    /// The register that holds a channel after a run.
    pub fn output(&self, channel: usize) -> usize {
        self.instructions[self.outputs[channel]].register
    }

    /// Runs every instruction over `frames` frames. `read` fills a register from an input's channel.
    pub fn run(
        &self,
        alone: bool,
        frames: usize,
        state: &mut [Wide],
        registers: &mut [Register],
        mut read: impl FnMut(usize, usize, &mut Register),
    ) {
        const UNUSED: Input<'_> = Input { data: &[Wide([0.0; 16])], steady: true, fixed: true };
        for instruction in &self.instructions {
            let (before, rest) = registers.split_at_mut(instruction.register);
            let Some((output, after)) = rest.split_first_mut() else { continue };
            let (class, words, operands) = match &instruction.action {
                Action::Run { class, state, operands } => (class, state, operands),
                &Action::Read { input, channel } => {
                    read(input, channel, output);
                    continue;
                }
            };
            // A unit's numbers were laid out before its own state.
            let (numbers, state) = state[..words.end].split_at_mut(words.start);
            let mut inputs = [UNUSED; MAX_INPUTS];
            for (input, operand) in inputs.iter_mut().zip(operands) {
                *input = match *operand {
                    Operand::Word(word) => Input { data: &numbers[word as usize..][..1], ..UNUSED },
                    Operand::Step(step) => {
                        let at = self.instructions[step as usize].register;
                        let register =
                            before.get(at).unwrap_or_else(|| &after[at - before.len() - 1]);
                        let data = register.used(register.data.len());
                        Input { data, steady: register.steady, fixed: false }
                    }
                };
            }
            let seconds_per_tick = self.seconds_per_tick;
            let call = Call { alone, frames, seconds_per_tick, inputs: &inputs, state, output };
            (class.run)(self.level, call);
        }
    }
}

fn steps_read(step: &Step) -> impl Iterator<Item = u32> {
    let operands = if let Step::Unit { operands, .. } = step { &operands[..] } else { &[] };
    operands.iter().filter_map(|operand| match *operand {
        Operand::Step(step) => Some(step),
        Operand::Word(_) => None,
    })
}
