//! Finding where notes begin: peaks of spectral flux, each then placed by the rise in the waveform.

use super::spectral::flux;

const WINDOW_SECONDS: f64 = 0.02;
const GAP_SECONDS: f64 = 0.03;
/// A peak must stand this far above the flux around it, and reach this share of the highest.
const ABOVE_LOCAL: f32 = 1.8;
const SHARE_OF_HIGHEST: f32 = 0.03;

pub fn find(line: &[f32], rate: f64) -> Vec<usize> {
    let peak = line.iter().fold(0.0, |peak: f32, x| peak.max(x.abs()));
    if !peak.is_normal() {
        return Vec::new();
    }
    let line: Vec<f32> = line.iter().map(|x| x / peak).collect();
    let size = ((WINDOW_SECONDS * rate) as usize).clamp(16, 1 << 16).next_power_of_two();
    let (hop, gap) = (size / 4, ((GAP_SECONDS * rate) as usize).clamp(size, 2 * size));
    // Compressed, so that a quiet note counts beside a loud one.
    let flux = flux(&line, size, hop, |amplitude| (300.0 * amplitude).ln_1p());
    let highest = flux.iter().copied().fold(0.0, f32::max);
    let around = |frame: usize, reach: usize| {
        &flux[frame.saturating_sub(reach)..flux.len().min(frame + reach + 1)]
    };

    let (level, change) = (Energy::of(line.iter().copied()), Energy::of(differences(&line)));
    let mut onsets: Vec<usize> = Vec::new();
    for (frame, &rise) in flux.iter().enumerate() {
        let local = around(frame, 12).iter().sum::<f32>() / 25.0;
        let is_peak = around(frame, 4).iter().all(|&other| other <= rise);
        let centre = frame * hop;
        // A note that is cut off spreads its spectrum too, but then the level falls.
        let holds =
            level.after(centre + hop, size) > 0.3 * level.before(centre.saturating_sub(hop), size);
        if is_peak && holds && rise > ABOVE_LOCAL * local + SHARE_OF_HIGHEST * highest {
            let sharpness = |&step: &usize| {
                change.after(step, size / 16 + 1) / (change.before(step, hop) + 1e-10)
            };
            let steps = centre.saturating_sub(size / 2)..line.len().min(centre + size / 2);
            let onset = steps.rev().max_by(|a, b| sharpness(a).total_cmp(&sharpness(b)));
            onsets.extend(
                onset.filter(|&onset| onsets.last().is_none_or(|last| onset >= last + gap)),
            );
        }
    }
    onsets
}

fn differences(line: &[f32]) -> impl Iterator<Item = f32> {
    line.iter().zip([0.0].iter().chain(line)).map(|(now, before)| now - before)
}

/// Running sums of squares, from which the energy of any stretch comes at once.
struct Energy(Vec<f64>);

impl Energy {
    fn of(line: impl Iterator<Item = f32>) -> Self {
        let mut sums = vec![0.0];
        line.for_each(|x| sums.push(sums[sums.len() - 1] + f64::from(x * x)));
        Self(sums)
    }

    fn until(&self, step: usize) -> f64 {
        self.0[step.min(self.0.len() - 1)]
    }

    fn before(&self, step: usize, length: usize) -> f64 {
        self.until(step) - self.until(step.saturating_sub(length))
    }

    fn after(&self, step: usize, length: usize) -> f64 {
        self.until(step + length) - self.until(step)
    }
}
