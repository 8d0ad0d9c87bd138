//! The linear-phase equaliser: a symmetric filter, applied by overlap-save.
//!
//! The filter is centred on time 0, so its spectrum is real. Of each transform, only the middle
//! sixteenth is free of wrapped taps, and that is the next hop of output.

use std::f32::consts::{LOG2_10, PI};
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use triveni_nodes::{Block, Node, Signal};
use triveni_vruta::{Span, secs};

use crate::bounds::within;
use crate::inputs::{Inputs, expected_rate};

pub const BANDS: usize = 10;
pub const LOWEST_HZ: f32 = 31.25;
const MOST_DECIBELS: f32 = 24.0;
/// A transform is at least this long, so that it can tell the lowest bands apart.
const SECONDS: f64 = 0.16;
const HOPS: usize = 16;

#[track_caller]
pub fn equalise(sound: &Signal, gains: [Signal; BANDS]) -> Signal {
    let gains = gains.map(|gain| within(gain, -MOST_DECIBELS, MOST_DECIBELS));
    let (inputs, fed) = Inputs::new(sound, gains);
    let size = ((expected_rate() * SECONDS) as usize).next_power_of_two();
    let mut planner = RealFftPlanner::new();
    let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
    fed >> LinearEq { inputs, size, forward, inverse, work: Work::default() }
}

#[derive(Clone)]
struct LinearEq {
    inputs: Inputs,
    size: usize,
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    work: Work,
}

#[derive(Clone, Default)]
struct Work {
    /// For each channel, its last `size` frames, and the hop that is being given out.
    channels: Vec<(Vec<f32>, Vec<f32>)>,
    /// How far into the hop it is.
    done: usize,
    wanted: [f32; BANDS],
    designed: Option<[f32; BANDS]>,
    /// For each bin: where it lies among the bands, its gain, and its gain before the last change.
    places: Vec<f32>,
    response: Vec<f32>,
    former: Vec<f32>,
    window: Vec<f32>,
    wave: Vec<f32>,
    spectrum: Vec<Complex32>,
    product: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl LinearEq {
    fn hop(&self) -> usize {
        self.size / HOPS
    }

    /// How many taps there are on each side of the centre.
    fn reach(&self) -> usize {
        (self.size - self.hop()) / 2
    }

    /// From `wave` to `spectrum`.
    fn analyse(&mut self) {
        let Work { wave, spectrum, scratch, .. } = &mut self.work;
        self.forward.process_with_scratch(wave, spectrum, scratch).expect("the sizes are its own");
    }

    /// From `product` to `wave`.
    fn synthesise(&mut self) {
        let Work { wave, product, scratch, .. } = &mut self.work;
        // It complains only of end bins that are not real, as after an overflow, and goes on regardless.
        let _ = self.inverse.process_with_scratch(product, wave, scratch);
    }

    fn design(&mut self) {
        let (gains, scale) = (self.work.wanted, (self.size as f32).powi(-2));
        for (bin, &place) in self.work.product.iter_mut().zip(&self.work.places) {
            let band = (place as usize).min(BANDS - 2);
            let decibels = gains[band] + (gains[band + 1] - gains[band]) * (place - band as f32);
            *bin = ((decibels * LOG2_10 / 20.0).exp2() * scale).into();
        }
        self.synthesise();
        self.work.wave.iter_mut().zip(&self.work.window).for_each(|(tap, share)| *tap *= share);
        self.analyse();
        let Work { response, former, spectrum, designed, .. } = &mut self.work;
        std::mem::swap(response, former);
        response.iter_mut().zip(spectrum).for_each(|(gain, bin)| *gain = bin.re);
        *designed = Some(gains);
    }

    fn filter(&mut self, by: fn(&Work) -> &[f32]) {
        let mut product = std::mem::take(&mut self.work.product);
        let bins = self.work.spectrum.iter().zip(by(&self.work));
        product.iter_mut().zip(bins).for_each(|(product, (bin, gain))| *product = bin * gain);
        self.work.product = product;
        self.synthesise();
    }

    /// Computes the next hop. After a change of gains, it fades from the old filter to the new.
    fn turn(&mut self) {
        let (hop, reach, before) = (self.hop(), self.reach(), self.work.designed);
        if before != Some(self.work.wanted) {
            self.design();
        }
        let mut channels = std::mem::take(&mut self.work.channels);
        for (past, ready) in &mut channels {
            self.work.wave.copy_from_slice(past);
            past.copy_within(hop.., 0);
            self.analyse();
            self.filter(|work| &work.response);
            ready.copy_from_slice(&self.work.wave[reach..][..hop]);
            if before.is_some() && before != self.work.designed {
                self.filter(|work| &work.former);
                for (n, (new, old)) in ready.iter_mut().zip(&self.work.wave[reach..]).enumerate() {
                    *new = old + (*new - old) * (n + 1) as f32 / hop as f32;
                }
            }
        }
        self.work.channels = channels;
    }
}

impl Node for LinearEq {
    fn channels(&self, _: usize) -> usize {
        self.inputs.channels
    }

    fn start(&mut self, rate: f64, _: usize) {
        let (size, bins, reach) = (self.size, self.size / 2 + 1, self.reach() as f32);
        let octaves = |bin| (bin as f32 * rate as f32 / size as f32 / LOWEST_HZ).log2();
        // The window is flat for its inner half, which keeps the curve's corners sharp.
        let share = |tap: usize| {
            let fallen = (2.0 * tap.min(size - tap) as f32 / reach - 1.0).clamp(0.0, 1.0);
            0.5 + 0.5 * (PI * fallen).cos()
        };
        let scratch = self.forward.get_scratch_len().max(self.inverse.get_scratch_len());
        self.work = Work {
            channels: vec![(vec![0.0; size], vec![0.0; self.hop()]); self.inputs.channels],
            places: (0..bins).map(|bin| octaves(bin).clamp(0.0, (BANDS - 1) as f32)).collect(),
            response: vec![0.0; bins],
            former: vec![0.0; bins],
            window: (0..size).map(share).collect(),
            wave: vec![0.0; size],
            spectrum: self.forward.make_output_vec(),
            product: self.forward.make_output_vec(),
            scratch: vec![Complex32::ZERO; scratch],
            ..Work::default()
        };
    }

    fn process(&mut self, block: &mut Block<'_>) {
        let (fed, hop, mut first) = (self.inputs.advance(block), self.hop(), 0);
        while first < block.frames() {
            let (done, count) =
                (self.work.done, (block.frames() - first).min(hop - self.work.done));
            for ((past, ready), (input, output)) in
                self.work.channels.iter_mut().zip(block.channels())
            {
                past[self.size - hop + done..][..count].copy_from_slice(&input[first..][..count]);
                output[first..][..count].copy_from_slice(&ready[done..][..count]);
            }
            first += count;
            if let Some(last) = first.min(fed).checked_sub(1) {
                let gain = |band| self.inputs.setting(block, band)[last];
                self.work.wanted = std::array::from_fn(gain);
            }
            self.work.done = (done + count) % hop;
            if self.work.done == 0 {
                self.turn();
            }
        }
    }

    fn tail(&self) -> Span {
        secs(f64::INFINITY)
    }

    fn latency(&self) -> u64 {
        (self.reach() + self.hop()) as u64
    }

    fn is_finished(&self) -> bool {
        self.inputs.after >= self.size
    }
}
