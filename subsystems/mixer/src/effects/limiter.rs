//! The true-peak limiter.
//!
//! Each frame needs a gain. The lowest need nearby is held, released slowly, and averaged twice. An
//! average of gains that are each low enough is low enough, so the gain is down before the peak comes.

use std::collections::VecDeque;

use triveni_kriya::db;
use triveni_nodes::{Block, Node, Signal};
use triveni_vruta::{Span, secs};

use crate::bounds::within;
use crate::inputs::{Inputs, expected_rate};
use crate::true_peak::{DELAY, TruePeak};

/// The length of each average, and then the hold and the release, in seconds.
const SMOOTHING: f64 = 0.001;
const HOLD: f64 = 0.01;
const RELEASE: f64 = 0.1;
/// Room in decibels for what a moving gain adds to a peak, and for other meters' opinions.
const MARGIN: f32 = 0.05;
/// Gains are averaged as whole numbers, so that sums never drift and unity comes back exactly.
const UNITY: u64 = 1 << 40;

#[track_caller]
pub fn limit(sound: &Signal, ceiling: Signal) -> Signal {
    let ceiling = within(ceiling, -60.0, 24.0);
    let ((inputs, fed), rate) = (Inputs::new(sound, [ceiling]), expected_rate());
    let smoothing = ((SMOOTHING * rate).round() as usize).max(DELAY);
    // The gain is also down for as far on each side of a peak as the samples that make it.
    let (ahead, behind) = (2 * (smoothing - 1) + DELAY, DELAY + (HOLD * rate) as usize);
    let average = Average { values: vec![UNITY; smoothing], sum: UNITY * smoothing as u64, at: 0 };
    fed >> Limiter {
        peak: TruePeak::new(inputs.channels),
        line: vec![0.0; inputs.channels * (ahead + DELAY)],
        frame: vec![0.0; inputs.channels],
        at: 0,
        inputs,
        ceiling: (f32::NAN, 1.0),
        needs: VecDeque::new(),
        window: (ahead + behind + 1) as u64,
        clock: 0,
        reduction: 0.0,
        kept: (-1.0 / (RELEASE * rate)).exp(),
        averages: [average.clone(), average],
    }
}

#[derive(Clone)]
struct Average {
    values: Vec<u64>,
    sum: u64,
    at: usize,
}

impl Average {
    fn next(&mut self, value: u64) -> u64 {
        self.sum = self.sum + value - std::mem::replace(&mut self.values[self.at], value);
        self.at = if self.at + 1 == self.values.len() { 0 } else { self.at + 1 };
        self.sum / self.values.len() as u64
    }
}

#[derive(Clone)]
struct Limiter {
    inputs: Inputs,
    peak: TruePeak,
    /// The frames that wait for their gain, and where the oldest is.
    line: Vec<f32>,
    at: usize,
    frame: Vec<f32>,
    /// In decibels, and as a height.
    ceiling: (f32, f32),
    /// The reductions needed within the window, and when, that no later one exceeds.
    needs: VecDeque<(u64, f64)>,
    window: u64,
    clock: u64,
    reduction: f64,
    /// The share of the reduction that one frame of release leaves.
    kept: f64,
    averages: [Average; 2],
}

impl Limiter {
    fn gain(&mut self, peak: f32) -> f32 {
        self.clock += 1;
        if peak > self.ceiling.1 {
            let need = 1.0 - f64::from(self.ceiling.1) / f64::from(peak);
            while self.needs.pop_back_if(|&mut (_, earlier)| earlier <= need).is_some() {}
            self.needs.push_back((self.clock, need));
        }
        self.needs.pop_front_if(|&mut (when, _)| self.clock - when >= self.window);
        let released = if self.reduction < 1e-9 { 0.0 } else { self.reduction * self.kept };
        self.reduction = released.max(self.needs.front().map_or(0.0, |&(_, need)| need));
        let gain = ((1.0 - self.reduction) * UNITY as f64) as u64;
        self.averages.iter_mut().fold(gain, |gain, average| average.next(gain)) as f32
            / UNITY as f32
    }
}

impl Node for Limiter {
    fn channels(&self, _: usize) -> usize {
        self.inputs.channels
    }

    fn process(&mut self, block: &mut Block<'_>) {
        let (fed, ceilings) = (self.inputs.advance(block), self.inputs.setting(block, 0));
        for (n, &ceiling) in ceilings.iter().enumerate() {
            if n < fed && ceiling != self.ceiling.0 {
                self.ceiling = (ceiling, db(ceiling - MARGIN));
            }
            self.frame.iter_mut().zip(block.channels()).for_each(|(to, (from, _))| *to = from[n]);
            let peak = self.peak.next(&self.frame);
            let gain = self.gain(peak);
            for (waiting, (input, output)) in self.line[self.at..].iter_mut().zip(block.channels())
            {
                output[n] = std::mem::replace(waiting, input[n]) * gain;
            }
            self.at = (self.at + self.frame.len()) % self.line.len();
        }
    }

    fn tail(&self) -> Span {
        secs(f64::INFINITY)
    }

    fn latency(&self) -> u64 {
        (self.line.len() / self.frame.len()) as u64
    }

    fn is_finished(&self) -> bool {
        self.inputs.after as u64 >= self.latency()
    }
}
