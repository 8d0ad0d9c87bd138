//! From samples to a spectrum, and from that to bands.

use std::f32::consts::TAU;

use triveni_kakshya::ops::Fft;
use triveni_vruta::DomainContext;

const LOWEST_HZ: f32 = 40.0;
const HIGHEST_HZ: f32 = 16_000.0;
/// How far below full scale a band reads 0.
const RANGE_DB: f32 = 80.0;
/// How many sizes of transform a domain keeps ready.
const PLANS: usize = 8;

/// Transforms with their windows, the most recently used last.
#[derive(Default)]
struct Plans(Vec<(Fft, Vec<f32>)>);

/// The amplitudes of an even number of samples, in half as many bins.
pub fn amplitudes(here: &DomainContext, mut samples: Vec<f32>) -> Vec<f32> {
    let size = samples.len();
    let mut spectrum = vec![0.0; size + 2];
    here.local(|Plans(plans)| {
        let known = plans.iter().position(|(_, window)| window.len() == size);
        let (mut fft, window) = known.map(|at| plans.remove(at)).unwrap_or_else(|| {
            // Its sum is 2, so that each half of a real sine's spectrum has the whole amplitude.
            let hann = |n| (1.0 - (TAU * n as f32 / size as f32).cos()) * 2.0 / size as f32;
            (Fft::new(size), (0..size).map(hann).collect())
        });
        samples.iter_mut().zip(&window).for_each(|(sample, weight)| *sample *= weight);
        fft.forward([&samples, &[]], &mut spectrum);
        plans.drain(..plans.len().saturating_sub(PLANS - 1));
        plans.push((fft, window));
    });
    let (reals, imaginaries) = spectrum.split_at(size / 2 + 1);
    let mut bins: Vec<_> = reals.iter().zip(imaginaries).map(|(re, im)| re.hypot(*im)).collect();
    bins[0] /= 2.0;
    bins.truncate(size / 2);
    bins
}

/// Each band is its loudest bin. One that is narrower than a bin is read between its neighbours.
pub fn gather(bins: &[f32], rate: u32, count: usize) -> Vec<f32> {
    let place = |band: f32| {
        let hz = LOWEST_HZ * (HIGHEST_HZ / LOWEST_HZ).powf(band / count as f32);
        hz / (rate as f32 / 2.0) * bins.len() as f32
    };
    let bin = |at: usize| bins.get(at).copied().unwrap_or(0.0);
    let band = |band: usize| {
        let [low, middle, high] = [0.0, 0.5, 1.0].map(|part| place(band as f32 + part));
        let (below, above) = (bin(middle as usize), bin(middle as usize + 1));
        let between = below + (above - below) * middle.fract();
        let loudest = (low.ceil() as usize..high.ceil() as usize).map(bin).fold(between, f32::max);
        crate::color::unit(1.0 + 20.0 * loudest.log10() / RANGE_DB)
    };
    (0..count).map(band).collect()
}
