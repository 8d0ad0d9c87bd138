//! Meters: a node that measures, and leaves its readings in parameters.
//!
//! Parameters can be read in any domain, as heard and in a replay. And unlike the value of a node,
//! one is read without computing all that feeds it.

mod analyser;

use std::fmt;

use triveni_nodes::{Block, Node, NodeHandle, Param, Signal, Strikes, dc, param, strikes};
use triveni_vruta::{Span, secs};

use crate::inputs::Inputs;
pub use analyser::{Loudness, LoudnessAnalyser};

/// Measures a signal's loudness, true peak and correlation, ten times a second.
///
/// ```
/// # use {triveni_mixer::*, triveni_nodes::*, triveni_vruta::*};
/// # async fn task() {
/// let meter = dc(Bus::output()).meter();
/// secs(3.0).await;
/// say!("{:.1} LUFS", meter.read().short_term);
/// # }
/// ```
#[derive(Clone)]
pub struct LoudnessMeter {
    dials: Dials,
    resets: Strikes,
    _node: NodeHandle,
}

#[derive(Clone)]
struct Dials([Param; 5]);

impl Dials {
    fn values(reading: Loudness) -> [f32; 5] {
        let Loudness { momentary, short_term, integrated, true_peak, correlation } = reading;
        [momentary, short_term, integrated, true_peak, correlation]
    }

    /// A ramp of no length, unlike `set`, is not read back by other domains before it is heard.
    fn show(&self, reading: Loudness) {
        self.0.iter().zip(Self::values(reading)).for_each(|(dial, it)| dial.ramp(it, secs(0.0)));
    }
}

impl LoudnessMeter {
    #[track_caller]
    pub(crate) fn new(signal: &Signal) -> Self {
        let (dials, resets) = (Dials(Dials::values(Loudness::AT_REST).map(param)), strikes());
        let (inputs, fed) = Inputs::new(signal, [dc(&resets)]);
        let node =
            Measuring { inputs, dials: dials.clone(), rate: 0, analyser: None, frames: Vec::new() };
        Self { dials, resets, _node: (fed >> node).run() }
    }

    /// Its readings, in any domain or thread. A graphics task gets them as they are heard. After the
    /// signal has ended, `integrated` and `true_peak` stay.
    pub fn read(&self) -> Loudness {
        let [momentary, short_term, integrated, true_peak, correlation] =
            self.dials.0.each_ref().map(Param::get);
        Loudness { momentary, short_term, integrated, true_peak, correlation }
    }

    /// Forgets all that it has heard.
    pub fn reset(&self) {
        self.resets.strike(1.0);
    }
}

impl fmt::Debug for LoudnessMeter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("LoudnessMeter").field(&self.read()).finish()
    }
}

struct Measuring {
    inputs: Inputs,
    dials: Dials,
    rate: u32,
    analyser: Option<LoudnessAnalyser>,
    frames: Vec<f32>,
}

/// Only the pattern is cloned, and that has no analyser.
impl Clone for Measuring {
    fn clone(&self) -> Self {
        let (inputs, dials) = (self.inputs.clone(), self.dials.clone());
        Self { inputs, dials, rate: self.rate, analyser: None, frames: Vec::new() }
    }
}

impl Node for Measuring {
    fn channels(&self, _: usize) -> usize {
        1
    }

    fn start(&mut self, rate: f64, _: usize) {
        self.rate = rate.round() as u32;
    }

    fn process(&mut self, block: &mut Block<'_>) {
        let (fed, channels) = (self.inputs.advance(block), self.inputs.channels);
        let reset = self.inputs.setting(block, 0).iter().rposition(|&strike| strike > 0.0);
        if reset.is_some() {
            self.analyser = None;
            self.dials.show(Loudness::AT_REST);
        }
        self.frames.clear();
        for n in reset.unwrap_or(0)..fed {
            self.frames.extend((0..channels).map(|channel| block.input(channel)[n]));
        }
        if fed > 0 {
            let fresh = || LoudnessAnalyser::endless(self.rate, channels);
            let analyser = self.analyser.get_or_insert_with(fresh);
            if analyser.add(&self.frames) {
                self.dials.show(analyser.read());
            }
        }
        if let Some(analyser) = self.analyser.take_if(|_| self.inputs.after > 0) {
            let Loudness { integrated, true_peak, .. } = analyser.finish();
            self.dials.show(Loudness { integrated, true_peak, ..Loudness::AT_REST });
        }
    }

    fn tail(&self) -> Span {
        secs(f64::INFINITY)
    }

    fn is_finished(&self) -> bool {
        self.inputs.after > 0
    }
}
