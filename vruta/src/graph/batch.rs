//! The contract between the graph and the code that computes its voices.

use std::any::Any;

use bytemuck::{Pod, Zeroable};
use slab::Slab;

use super::node::{Node, NodeId};

/// How many voices of one shape are computed side by side.
pub const LANES: usize = 16;
/// The end of something that has no end, or none yet.
pub const NEVER: u64 = u64::MAX;

/// One value for each lane, or 16 consecutive samples of a lone voice.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Wide(pub [f32; LANES]);

/// A set of lanes, one bit each. It iterates over their numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lanes(pub u16);

impl Iterator for Lanes {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let lane = (self.0 != 0).then(|| self.0.trailing_zeros() as usize)?;
        self.0 &= self.0 - 1;
        Some(lane)
    }
}

/// Up to [`LANES`] voices of one shape.
///
/// A voice must give the same bits whichever way it is computed, together or alone.
pub trait Batch: Any + Send {
    /// Computes a whole quantum for several lanes, and returns those that are not finite.
    fn render_together(&mut self, job: Together<'_>) -> Lanes;
    /// A channel of what has just been computed together.
    fn output<'a>(&'a self, channel: usize, workspace: &'a Workspace) -> Output<'a>;
    /// Adds some lanes of such a channel to `sums`.
    fn add(
        &self,
        channel: usize,
        lanes: Lanes,
        gain: f32,
        workspace: &Workspace,
        sums: &mut [Wide],
    );
    /// Computes part of the quantum for one lane, and says whether it was all finite.
    fn render_alone(&mut self, job: Alone<'_>) -> bool;
    /// Whether it can compute without keeping its new state. If not, it holds one voice, and is asked
    /// for each sample of a quantum once, in one piece or several.
    fn is_reversible(&self) -> bool {
        true
    }
    /// The fewest voices for which computing them together is the faster way.
    fn worth_together(&self) -> u32;
    /// When a voice ends, as far as can be told.
    fn end(&self, lane: usize, query: &EndQuery<'_>) -> End;
    /// An empty batch of the same shape.
    fn twin(&self) -> Box<dyn Batch>;
    /// Exchanges a lane with one of another batch of the same shape.
    fn swap(&mut self, lane: usize, other: &mut dyn Batch, other_lane: usize);
    /// Lets go of what a voice that has ended owned.
    fn clear(&mut self, _lane: usize) {}
    /// The shape in a few words, for a fault's report.
    fn describe(&self) -> String;
}

/// One channel of a batch, as two factors, so that a voice's last gain needs no pass of its own.
/// Each has a vector for every frame, or one for them all.
#[derive(Clone, Copy)]
pub struct Output<'a>(pub &'a [Wide], pub &'a [Wide]);

impl Output<'_> {
    #[inline]
    pub(super) fn sample(self, lane: usize, frame: usize) -> f32 {
        let of = |factor: &[Wide]| factor[frame.min(factor.len() - 1)].0[lane];
        of(self.0) * of(self.1)
    }
}

/// The work of [`Batch::render_together`].
pub struct Together<'a> {
    /// The lanes to compute. Free lanes may be computed too, and are ignored.
    pub lanes: Lanes,
    /// Lanes in use whose state must be left as it is.
    pub spared: Lanes,
    /// What the lanes read.
    pub feeds: Feeds<'a>,
    /// Scratch memory.
    pub workspace: &'a mut Workspace,
}

/// The work of [`Batch::render_alone`].
pub struct Alone<'a> {
    /// The lane to compute.
    pub lane: usize,
    /// The offsets in the quantum to compute. For a reversible batch, they run to its end.
    pub frames: std::ops::Range<usize>,
    /// Whether to keep the voice's new state. A peek does not.
    pub commit: bool,
    /// What the lane reads.
    pub feeds: Feeds<'a>,
    /// Scratch memory.
    pub workspace: &'a mut Workspace,
    /// A quantum for each channel, of which those frames are to be filled.
    pub output: &'a mut [f32],
}

/// The nodes and parameters that a batch's voices read.
#[derive(Clone, Copy)]
pub struct Feeds<'a> {
    pub(super) nodes: &'a Slab<Node>,
    pub(super) seated: &'a [NodeId; LANES],
    pub(super) quantum: usize,
}

/// One channel of a node, for this quantum.
pub enum Feed<'a> {
    /// The same value throughout.
    Steady(f32),
    /// Every sample.
    Samples(&'a [f32]),
}

impl<'a> Feeds<'a> {
    /// A channel of the `input`th thing that the voice in `lane` reads.
    #[inline(always)]
    pub fn get(&self, lane: usize, input: usize, channel: usize) -> Feed<'a> {
        self.nodes[self.nodes[self.seated[lane]].inputs[input]].feed(channel, self.quantum)
    }
}

/// What [`Batch::end`] may know. Times are the graph's ticks.
pub struct EndQuery<'a> {
    /// The voice's first tick.
    pub started: u64,
    /// The tick that its state has reached.
    pub reached: u64,
    /// When each of its inputs ends.
    pub input: &'a dyn Fn(usize) -> u64,
}

/// The answer of [`Batch::end`].
pub struct End {
    /// The first tick on which the voice is over, or [`NEVER`].
    pub at: u64,
    /// When the answer may have changed without any input's end changing, or [`NEVER`].
    pub ask_again: u64,
}

/// Scratch memory that all of a graph's batches share, so that it stays in the cache.
pub struct Workspace {
    /// The frames in a quantum.
    pub quantum: usize,
    /// Intermediate results.
    pub registers: Vec<Register>,
    /// A lone voice's state, each word spread over all lanes.
    pub state: Vec<Wide>,
    /// The state of spared lanes.
    pub spared: Vec<f32>,
    /// For a batch's own use.
    pub scratch: Vec<Wide>,
}

/// One operation's result for a quantum.
#[derive(Default)]
pub struct Register {
    /// One element per frame, or per 16 frames of a lone voice.
    pub data: Box<[Wide]>,
    /// Whether the first element stands for them all.
    pub steady: bool,
}

impl Register {
    /// The elements in use out of `count`: just the first, if it is steady.
    #[inline]
    pub fn used(&self, count: usize) -> &[Wide] {
        &self.data[..if self.steady { 1 } else { count }]
    }
}

impl Workspace {
    pub(super) fn new(quantum: usize) -> Self {
        Self {
            quantum,
            registers: Vec::new(),
            state: Vec::new(),
            spared: Vec::new(),
            scratch: Vec::new(),
        }
    }

    /// Makes sure of at least `count` registers.
    #[inline]
    pub fn reserve(&mut self, count: usize) {
        while self.registers.len() < count {
            let data = vec![Wide::default(); self.quantum].into();
            self.registers.push(Register { data, steady: false });
        }
    }
}
