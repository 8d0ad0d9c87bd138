//! The node in which a lodger's sound is rendered.

use std::f32::consts::FRAC_PI_2;
use std::sync::Arc;

use triveni_nodes::{Block, Node, Signal};
use triveni_vruta::{Span, now, secs};

use super::lodger::Lodger;

/// How a lodger comes and goes. Two that fade against each other keep their power.
#[derive(Clone, Copy)]
pub struct Fades {
    /// The sample on which it begins to come in. Without one, it starts sharp.
    pub from: Option<u64>,
    /// How many samples that takes, and going out once it has retired.
    pub length: u64,
}

#[derive(Clone)]
struct Player {
    lodger: Arc<Lodger>,
    fades: Fades,
    sample: u64,
    input: Vec<f32>,
    output: Vec<f32>,
}

impl Lodger {
    /// Its sound, for this input. It must be started once, and keeps the lodger's time for as long as it runs.
    pub fn sound(self: &Arc<Self>, input: Signal, fades: Fades) -> Signal {
        input
            >> Player {
                lodger: self.clone(),
                fades,
                sample: 0,
                input: Vec::new(),
                output: Vec::new(),
            }
    }

    /// How many channels of input it is given.
    pub fn inputs(&self) -> usize {
        self.inputs
    }
}

impl Player {
    fn gain(&self, sample: u64) -> f32 {
        let done = |from: u64| {
            sample.saturating_sub(from).min(self.fades.length) as f32 / self.fades.length as f32
        };
        let curve = |part: f32| if part == 1.0 { 1.0 } else { (part * FRAC_PI_2).sin() };
        curve(self.fades.from.map_or(1.0, done)) * curve(1.0 - done(self.lodger.retires_at()))
    }
}

impl Node for Player {
    fn channels(&self, _: usize) -> usize {
        self.lodger.channels
    }

    fn start(&mut self, _: f64, _: usize) {
        self.sample = now().samples();
    }

    fn process(&mut self, block: &mut Block<'_>) {
        let (first, &Lodger { inputs, channels, .. }) = (self.sample, &*self.lodger);
        self.sample += block.frames() as u64;
        self.lodger.skip_to(first);
        let early = (self.lodger.position() - first).min(block.frames() as u64) as usize;
        let frames = block.frames() - early;
        if frames == 0 {
            return;
        }
        self.input.resize(frames * inputs, 0.0);
        self.output.resize(frames * channels, 0.0);
        for channel in 0..inputs {
            let places = self.input.iter_mut().skip(channel).step_by(inputs);
            places.zip(&block.input(channel)[early..]).for_each(|(to, from)| *to = *from);
        }
        self.lodger.process(&self.input, &mut self.output);
        if self.gain(first) != 1.0 || self.gain(self.sample) != 1.0 {
            for (frame, sample) in (0..frames).zip(first + early as u64..) {
                let gain = self.gain(sample);
                self.output[frame * channels..][..channels].iter_mut().for_each(|it| *it *= gain);
            }
        }
        for channel in 0..channels {
            let made = self.output.iter().skip(channel).step_by(channels);
            block.output(channel)[early..].iter_mut().zip(made).for_each(|(to, from)| *to = *from);
        }
    }

    fn tail(&self) -> Span {
        secs(f64::INFINITY)
    }
}
