//! Changing the length of one line of numbers: with its pitch, or without.

use std::f32::consts::TAU;

use num_complex::Complex32;
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Async, FixedAsync, Resampler, SincInterpolationParameters, WindowFunction};

use super::spectral::Fourier;

const TAPS: usize = 256;
const WINDOW_SECONDS: f64 = 0.04;
/// How near, in steps of the input, a resampled line starts to where the original does.
const ALIGNMENT: f64 = 0.002;

/// `ratio` times as many steps, band-limited.
pub fn resample(line: &[f32], ratio: f64) -> Vec<f32> {
    if ratio == 1.0 || line.is_empty() {
        return line.into();
    }
    // The filter's length counts steps of the input, so it must grow as the output's band narrows.
    // rubato would then choose a cutoff for the longer filter, which lets aliases through.
    let (taps, window) = ((TAPS as f64 / ratio.min(1.0)) as usize, WindowFunction::BlackmanHarris2);
    let taps = taps.next_multiple_of(8);
    let filter = SincInterpolationParameters::new(taps, window)
        .f_cutoff(rubato::calculate_cutoff(TAPS, window));
    let mut resampler = Async::<f32>::new_sinc(ratio, 1.0, &filter, 1024, 1, FixedAsync::Input)
        .expect("the ratio was checked");
    // rubato's output k is at (k + 1 + delay) / ratio - taps / 2 in its input, which is up to a step
    // early. Leading silence of just the right length puts a later output on the line's first step.
    let delay = resampler.output_delay();
    let lead = |skipped: usize| (1 + delay + skipped) as f64 / ratio - (taps / 2) as f64;
    let skipped = (0..)
        .find(|&skipped| (lead(skipped) - lead(skipped).round()).abs() < ALIGNMENT)
        .unwrap_or(0);
    let padded = [&vec![0.0; lead(skipped).round() as usize], line].concat();
    let input =
        InterleavedSlice::new(&padded, 1, padded.len()).expect("one channel of that length");
    let output =
        resampler.process_all(&input, padded.len(), None).expect("the input has the length given");
    output.take_data().into_iter().skip(skipped).collect()
}

/// A phase vocoder. The bins around each peak keep their phases relative to it (Laroche and Dolson's
/// locking), which keeps tones from sounding hollow.
pub fn stretch(line: &[f32], rate: f64, length: usize) -> Vec<f32> {
    if length == line.len() {
        return line.into();
    }
    let size = ((WINDOW_SECONDS * rate) as usize).clamp(64, 1 << 16).next_power_of_two();
    let (hop, fourier) = (size / 4, Fourier::new(size, size / 4));
    let speed = line.len() as f64 / length.max(1) as f64;
    let mut last: Option<Vec<Complex32>> = None;
    let mut spectra = (0..Fourier::frames(length, hop)).map(|frame| {
        let centre = ((frame * hop) as f64 * speed).round() as isize;
        let mut now = fourier.at(line, centre);
        if let Some(last) = &last {
            // Each peak must move on from the last window as it did over one hop of the original.
            let before = fourier.at(line, centre - hop as isize);
            let power: Vec<f32> = now.iter().map(Complex32::norm_sqr).collect();
            let is_peak = |&bin: &usize| {
                power[bin.saturating_sub(2)..power.len().min(bin + 3)]
                    .iter()
                    .all(|&p| p <= power[bin])
            };
            let peaks: Vec<usize> = (0..power.len()).filter(is_peak).collect();
            let mut first = 0;
            for (place, &peak) in peaks.iter().enumerate() {
                let end = peaks.get(place + 1).map_or(power.len(), |next| (peak + next) / 2 + 1);
                let turn = Complex32::cis((last[peak].arg() - before[peak].arg()) % TAU);
                now[first..end].iter_mut().for_each(|bin| *bin *= turn);
                first = end;
            }
        }
        last.insert(now).clone()
    });
    fourier.resynthesise(&mut spectra, hop, length)
}
