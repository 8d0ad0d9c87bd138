//! Sixteen voices of one shape.

use std::sync::Arc;

use smallvec::SmallVec;
use triveni_vruta::graph::{
    Alone, Batch, End, EndQuery, Feed, Feeds, LANES, Lanes, NEVER, Register, Together, Wide,
};

use super::flatten::Operand;
use super::io::MAX_INPUTS;
use super::mixing;
use super::program::{Action, Program};
use super::unit::{Ending, Lane};

pub struct LaneBatch {
    program: Arc<Program>,
    state: Box<[Wide]>,
}

impl LaneBatch {
    pub fn new(program: Arc<Program>) -> Self {
        Self { state: vec![Wide::default(); program.words].into(), program }
    }

    /// Writes one voice's words into its lane.
    pub fn load(&mut self, lane: usize, values: &[f32]) {
        self.state.iter_mut().zip(values).for_each(|(word, &value)| word.0[lane] = value);
    }
}

impl Batch for LaneBatch {
    fn render_together(&mut self, job: Together<'_>) -> Lanes {
        let Together { lanes, spared, heard, feeds, workspace, mix } = job;
        let frames = workspace.quantum;
        workspace.reserve(self.program.registers);
        workspace.spared.clear();
        for lane in spared {
            workspace.spared.extend(self.state.iter().map(|word| word.0[lane]));
        }
        self.program.run(
            false,
            frames,
            &mut self.state,
            &mut workspace.registers,
            |input, channel, to| {
                gather(feeds, lanes, input, channel, to);
            },
        );
        for (place, lane) in spared.enumerate() {
            self.load(lane, &workspace.spared[place * self.state.len()..]);
        }

        let (level, channels) = (self.program.level, self.program.outputs.len());
        let block = |channel| workspace.registers[self.program.output(channel)].used(frames);
        let faulty =
            (0..channels).fold(0, |bad, channel| bad | mixing::not_finite(level, block(channel)).0);
        let heard = Lanes(heard.0 & !faulty);
        for channel in (0..channels).filter(|_| heard.0 != 0) {
            mixing::add(level, heard, block(channel), mix.lanes(channel, channels));
        }
        Lanes(faulty & lanes.0)
    }

    fn output(&self, channel: usize) -> usize {
        self.program.output(channel)
    }

    fn render_alone(&mut self, job: Alone<'_>) -> bool {
        let Alone { lane, frames, commit, feeds, workspace, output } = job;
        let (from, frames) = (frames.start, frames.len());
        workspace.reserve(self.program.registers);
        workspace.state.clear();
        workspace.state.extend(self.state.iter().map(|word| Wide([word.0[lane]; LANES])));
        let read = |input, channel, to: &mut Register| match feeds.get(lane, input, channel) {
            Feed::Steady(value) => (to.data[0], to.steady) = (Wide([value; LANES]), true),
            Feed::Samples(samples) => {
                bytemuck::cast_slice_mut(&mut to.data)[..frames].copy_from_slice(&samples[from..]);
                to.steady = false;
            }
        };
        self.program.run(true, frames, &mut workspace.state, &mut workspace.registers, read);
        if commit {
            self.state
                .iter_mut()
                .zip(&workspace.state)
                .for_each(|(word, new)| word.0[lane] = new.0[0]);
        }
        for (channel, samples) in output.chunks_exact_mut(workspace.quantum).enumerate() {
            match &workspace.registers[self.program.output(channel)] {
                Register { data, steady: true } => samples[from..].fill(data[0].0[0]),
                Register { data, .. } => {
                    samples[from..].copy_from_slice(&bytemuck::cast_slice(data)[..frames])
                }
            }
        }
        output.iter().fold(true, |finite, sample| finite & sample.is_finite())
    }

    fn worth_together(&self) -> u32 {
        2
    }

    fn end(&mut self, lane: usize, query: &EndQuery<'_>) -> End {
        let mut ends = SmallVec::<[u64; 32]>::new();
        let mut ask_again = NEVER;
        for instruction in &self.program.instructions {
            ends.push(match &instruction.action {
                &Action::Read { input, .. } => (query.input)(input),
                Action::Run { class, state, operands } => {
                    let mut inputs = [NEVER; MAX_INPUTS];
                    for (end, operand) in inputs.iter_mut().zip(operands) {
                        if let Operand::Step(step) = *operand {
                            *end = ends[step as usize];
                        }
                    }
                    let EndQuery { started, reached, .. } = *query;
                    let mut ending = Ending { inputs: &inputs, started, reached, ask_again };
                    let end =
                        (class.end)(Lane { words: &self.state[state.clone()], lane }, &mut ending);
                    ask_again = ending.ask_again;
                    end
                }
            });
        }
        let at = self.program.outputs.iter().map(|&output| ends[output]).max();
        End { at: at.unwrap_or(NEVER), ask_again }
    }

    fn describe(&self) -> String {
        const MOST: usize = 12;
        let names = self.program.instructions.iter().map(|instruction| match instruction.action {
            Action::Read { .. } => "read",
            Action::Run { class, .. } => class.name,
        });
        let more = (self.program.instructions.len() > MOST).then_some("…");
        names.take(MOST).chain(more).collect::<Vec<_>>().join(", ")
    }
}

/// Collects what each lane reads into one register, which is steady if they all are.
fn gather(feeds: Feeds<'_>, lanes: Lanes, input: usize, channel: usize, to: &mut Register) {
    let mut steady = Wide::default();
    let mut moving = SmallVec::<[(usize, &[f32]); LANES]>::new();
    for lane in lanes {
        match feeds.get(lane, input, channel) {
            Feed::Steady(value) => steady.0[lane] = value,
            Feed::Samples(samples) => moving.push((lane, samples)),
        }
    }
    to.steady = moving.is_empty();
    let Some(&(_, first)) = moving.first() else {
        to.data[0] = steady;
        return;
    };
    // One modulator shared by every voice is the common case, and needs no transposing.
    if moving.len() == lanes.count() && moving.iter().all(|&(_, other)| std::ptr::eq(other, first))
    {
        to.data.iter_mut().zip(first).for_each(|(frame, &sample)| *frame = Wide([sample; LANES]));
        return;
    }
    to.data.fill(steady);
    for (lane, samples) in moving {
        to.data.iter_mut().zip(samples).for_each(|(frame, &sample)| frame.0[lane] = sample);
    }
}
