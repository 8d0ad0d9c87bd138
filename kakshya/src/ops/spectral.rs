//! Fourier transforms of one line of numbers, and the measures made from them.

use std::f64::consts::TAU;
use std::sync::Arc;

use num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

const MAX_WINDOW: usize = 1 << 20;
const CENTROID_WINDOW: usize = 2048;

/// Transforms of one size, through a Hann window.
pub struct Fourier {
    window: Vec<f32>,
    forward: Arc<dyn RealToComplex<f32>>,
    backward: Arc<dyn ComplexToReal<f32>>,
}

impl Fourier {
    #[track_caller]
    pub fn new(size: usize, hop: usize) -> Self {
        let fits = (2..=MAX_WINDOW).contains(&size) && (1..=size / 2).contains(&hop);
        assert!(
            fits,
            "a window must be from 2 to {MAX_WINDOW} and its hop from 1 to half of it, not {size} and {hop}"
        );
        let (hann, mut planner) =
            (|n| (0.5 - 0.5 * (TAU * n as f64 / size as f64).cos()) as f32, RealFftPlanner::new());
        Self {
            window: (0..size).map(hann).collect(),
            forward: planner.plan_fft_forward(size),
            backward: planner.plan_fft_inverse(size),
        }
    }

    /// How many windows cover a line, with the first centred on its start and the last on or past its end.
    pub fn frames(length: usize, hop: usize) -> usize {
        length.div_ceil(hop) + 1
    }

    /// The spectrum of the window centred on a step. Beyond its ends, the line is silent.
    pub fn at(&self, line: &[f32], centre: isize) -> Vec<Complex32> {
        let first = centre - self.window.len() as isize / 2;
        let sample = |step: isize| {
            usize::try_from(step).ok().and_then(|step| line.get(step)).unwrap_or(&0.0)
        };
        forward(
            &*self.forward,
            (first..).zip(&self.window).map(|(step, gain)| sample(step) * gain).collect(),
        )
    }

    /// Overlaps and adds spectra centred `hop` apart, dividing out the windows, which undoes [`at`](Self::at).
    pub fn resynthesise(
        &self,
        spectra: &mut dyn Iterator<Item = Vec<Complex32>>,
        hop: usize,
        length: usize,
    ) -> Vec<f32> {
        let (mut line, mut weights, half) =
            (vec![0.0; length], vec![0.0f32; length], self.window.len() / 2);
        for (frame, spectrum) in spectra.enumerate() {
            let windowed = backward(&*self.backward, spectrum).into_iter().zip(&self.window);
            for (step, (sample, gain)) in
                (frame * hop..length + half).zip(windowed).filter(|(step, _)| *step >= half)
            {
                line[step - half] += sample * gain;
                weights[step - half] += gain * gain;
            }
        }
        line.into_iter().zip(weights).map(|(sum, weight)| sum / weight.max(1e-9)).collect()
    }
}

fn forward(plan: &dyn RealToComplex<f32>, mut samples: Vec<f32>) -> Vec<Complex32> {
    let mut bins = plan.make_output_vec();
    plan.process(&mut samples, &mut bins).expect("the lengths are the plan's own");
    bins
}

fn backward(plan: &dyn ComplexToReal<f32>, mut bins: Vec<Complex32>) -> Vec<f32> {
    let mut samples = plan.make_output_vec();
    // No real signal has an imaginary part at 0 Hz or at half the rate.
    bins[0].im = 0.0;
    if samples.len().is_multiple_of(2) {
        bins[samples.len() / 2].im = 0.0;
    }
    plan.process(&mut bins, &mut samples).expect("the lengths are the plan's own");
    samples.iter_mut().for_each(|sample| *sample /= plan.len() as f32);
    samples
}

pub fn fft(line: Vec<f32>) -> Vec<Complex32> {
    if line.is_empty() {
        Vec::new()
    } else {
        forward(&*RealFftPlanner::new().plan_fft_forward(line.len()), line)
    }
}

/// In cycles per step.
pub fn centroid(line: &[f32]) -> f64 {
    let size = line.len().min(CENTROID_WINDOW);
    if size < 2 {
        return 0.0;
    }
    let mean = (line.iter().map(|&x| f64::from(x)).sum::<f64>() / line.len() as f64) as f32;
    let (line, fourier) =
        (line.iter().map(|x| x - mean).collect::<Vec<_>>(), Fourier::new(size, 1));
    let (mut moment, mut mass) = (0.0, 0.0);
    // The windows run past both ends, so that an attack on the first step counts in full. Weighting
    // by power keeps the edges of a steady tone from counting for much.
    let (half, hop) = (size as isize / 2, size.div_ceil(4));
    for centre in (-half..line.len() as isize + half).step_by(hop) {
        for (bin, value) in fourier.at(&line, centre).iter().enumerate() {
            moment += bin as f64 * f64::from(value.norm_sqr());
            mass += f64::from(value.norm_sqr());
        }
    }
    if mass == 0.0 { 0.0 } else { moment / mass / size as f64 }
}

/// `scale` is applied to each bin's amplitude before it is compared with the last window's.
#[track_caller]
pub fn flux(line: &[f32], size: usize, hop: usize, scale: fn(f32) -> f32) -> Vec<f32> {
    let (fourier, mut before) = (Fourier::new(size, hop), vec![0.0; size / 2 + 1]);
    let rise = |frame: usize| {
        let now = fourier
            .at(line, (frame * hop) as isize)
            .into_iter()
            .map(|bin| scale(bin.norm() * 4.0 / size as f32));
        now.zip(&mut before)
            .map(|(now, before)| (now - std::mem::replace(before, now)).max(0.0))
            .sum()
    };
    (0..line.len().div_ceil(hop)).map(rise).collect()
}

/// The whole convolution, by overlapping and adding.
pub fn convolve(line: &[f32], kernel: &[f32]) -> Vec<f32> {
    let (size, mut planner) =
        ((2 * kernel.len()).next_power_of_two().max(256), RealFftPlanner::new());
    let (to_bins, to_samples) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
    let spectrum = |part: &[f32]| {
        forward(&*to_bins, part.iter().copied().chain(std::iter::repeat(0.0)).take(size).collect())
    };
    let (response, block) = (spectrum(kernel), size - kernel.len() + 1);
    let mut sum = vec![0.0; (line.len() + kernel.len()).saturating_sub(1)];
    for (number, part) in line.chunks(block).enumerate() {
        let product = spectrum(part).into_iter().zip(&response).map(|(a, b)| a * b).collect();
        sum[number * block..]
            .iter_mut()
            .zip(backward(&*to_samples, product))
            .for_each(|(sum, x)| *sum += x);
    }
    sum
}
