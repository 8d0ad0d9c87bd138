//! A user's own processing, as a node of the graph.

mod batch;
mod per_sample;

use std::ops::Shr;
use std::panic::Location;
use std::sync::Arc;

use triveni_vruta::graph::Source;
use triveni_vruta::{DomainContext, Span, Stream, ms};

pub use per_sample::per_sample;

use crate::Signal;
use crate::lanes::{Birth, Part};
use crate::signal::{MAX_CHANNELS, MAX_DEPTH, Term};
use batch::CustomBatch;

/// Starting a node recurses further than walking an operation does, so it counts as this many.
const DEPTH: u16 = 8;

/// Your own processing. `signal >> node` feeds a signal through it, and is a new signal.
///
/// Each time that signal is played, the node is cloned, so the one given is a pattern for its voices.
/// It runs on its domain's thread, where it may allocate but must not block. A panic in it ends only
/// its own voice, and `random` in it has a stream of its own.
///
/// Its input is exact to the sample. `Param::get` in it is not: it gives one value for a whole
/// block, so a step may be heard up to a quantum early.
///
/// ```
/// # use triveni_nodes::*;
/// /// Holds each sample for several.
/// #[derive(Clone)]
/// struct Crush { every: usize, count: usize, held: f32 }
///
/// impl Node for Crush {
///     fn process(&mut self, block: &mut Block<'_>) {
///         let input = block.input(0);
///         for (output, &input) in block.output(0).iter_mut().zip(input) {
///             if self.count % self.every == 0 {
///                 self.held = input;
///             }
///             (*output, self.count) = (self.held, self.count + 1);
///         }
///     }
/// }
///
/// let gritty = saw(110.0) >> Crush { every: 8, count: 0, held: 0.0 };
/// ```
pub trait Node: Send + 'static {
    /// How many channels it gives for this many of input: from 1 to 64. By default, as many.
    fn channels(&self, inputs: usize) -> usize {
        inputs
    }

    /// Called once as a voice starts, with its ticks per second and its channels of input.
    fn start(&mut self, _rate: f64, _inputs: usize) {}

    /// Computes the next frames. There is at least one, and at most a quantum of them.
    fn process(&mut self, block: &mut Block<'_>);

    /// Once its input has ended, it ends when its output has been below -100 dB for this long.
    /// The default is 50 ms; a delay needs at least its own length.
    fn tail(&self) -> Span {
        ms(50.0)
    }

    /// How many samples late its output is, for whoever [asks](Signal::latency) so as to make up for it.
    fn latency(&self) -> u64 {
        0
    }

    /// Whether it has ended by itself. This is asked after each quantum.
    fn is_finished(&self) -> bool {
        false
    }
}

/// The frames that a [`Node`] is to compute. The outputs start as silence.
pub struct Block<'a> {
    frames: usize,
    inputs: &'a [f32],
    outputs: &'a mut [f32],
}

impl<'a> Block<'a> {
    /// How many frames there are.
    pub fn frames(&self) -> usize {
        self.frames
    }

    /// One channel of the input.
    #[track_caller]
    pub fn input(&self, channel: usize) -> &'a [f32] {
        match self.inputs.chunks_exact(self.frames).nth(channel) {
            Some(samples) => samples,
            None => panic!("this node has no input channel {channel}"),
        }
    }

    /// One channel of the output.
    #[track_caller]
    pub fn output(&mut self, channel: usize) -> &mut [f32] {
        match self.outputs.chunks_exact_mut(self.frames).nth(channel) {
            Some(samples) => samples,
            None => panic!("this node has no output channel {channel}"),
        }
    }

    /// Each channel of the output, with the input of the same number, or the last if there are fewer.
    pub fn channels(&mut self) -> impl Iterator<Item = (&'a [f32], &mut [f32])> {
        let last = &self.inputs[self.inputs.len() - self.frames..];
        let inputs = self.inputs.chunks_exact(self.frames).chain(std::iter::repeat(last));
        inputs.zip(self.outputs.chunks_exact_mut(self.frames))
    }
}

/// The node that a signal's voices are cloned from.
pub trait Pattern: Node + Sync {
    fn make(&self) -> Box<dyn Node>;
}

impl<N: Node + Clone + Sync> Pattern for N {
    fn make(&self) -> Box<dyn Node> {
        Box::new(self.clone())
    }
}

/// A user's node, as part of a signal's description.
pub struct Custom {
    pub input: Signal,
    pub pattern: Box<dyn Pattern>,
    name: &'static str,
    origin: &'static Location<'static>,
    channels: u16,
    pub depth: u16,
    pub level: u16,
}

impl<N: Node + Clone + Sync> Shr<N> for Signal {
    type Output = Self;

    #[track_caller]
    fn shr(self, node: N) -> Self {
        let (name, channels) = (std::any::type_name::<N>(), node.channels(self.channels()));
        assert!(
            (1..=MAX_CHANNELS).contains(&channels),
            "{name} must give 1 to {MAX_CHANNELS} channels, not {channels}"
        );
        let depth = DEPTH + self.0.iter().map(Term::depth).max().unwrap_or(0);
        assert!(
            depth <= MAX_DEPTH,
            "a signal can pass through {} nodes in a row",
            MAX_DEPTH / DEPTH
        );
        let custom = Arc::new(Custom {
            level: self.level() + 1,
            input: self,
            pattern: Box::new(node),
            name,
            origin: Location::caller(),
            channels: channels as u16,
            depth,
        });
        Self((0..custom.channels).map(|channel| Term::Custom(custom.clone(), channel)).collect())
    }
}

impl Custom {
    /// Starts one voice of it, which reads `input`. No other voice has this `shape`.
    pub fn start(
        &self,
        home: &DomainContext,
        input: Source,
        shape: u64,
        stream: Stream,
        birth: &Birth<'_>,
    ) -> Source {
        let batch = CustomBatch::new(home, self, input.channels(), stream);
        let source = Source::voice(home.address().clone(), self.origin, self.channels, self.level);
        let inputs = [input];
        let voice = birth.voice(Part::silent(&source), shape, &inputs);
        home.graph().start(&voice, home.sample(), || batch, |_, _| ());
        source
    }
}
