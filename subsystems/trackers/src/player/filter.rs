//! Impulse Tracker's resonant lowpass.

use std::f64::consts::TAU;

/// The cutoff at which, with no resonance, there is no filter.
pub const OPEN: u8 = 127;

#[derive(Clone, Default)]
pub struct Filter {
    /// Of the input, and of the last two outputs.
    weights: Option<[f32; 3]>,
    past: [[f32; 2]; 2],
}

impl Filter {
    pub fn tune(&mut self, cutoff: f32, resonance: u8, rate: f64) {
        if cutoff >= OPEN.into() && resonance == 0 && self.weights.is_none() {
            return;
        }
        let hz = (110.0 * (0.25 + f64::from(cutoff) / 24.0).exp2()).min(rate / 2.0);
        let damping = 10f64.powf(-f64::from(resonance) * 24.0 / 128.0 / 20.0);
        let r = rate / (TAU * hz);
        let (d, e) = (damping * (r + 1.0) - 1.0, r * r);
        self.weights = Some([1.0, d + 2.0 * e, -e].map(|weight| (weight / (1.0 + d + e)) as f32));
    }

    pub fn pass(&mut self, frame: [f32; 2]) -> [f32; 2] {
        let Some([a, b, c]) = self.weights else { return frame };
        let [last, before] = self.past;
        // At low rates it can be unstable, and the tracker clips it too.
        let output = [0, 1].map(|n| (a * frame[n] + b * last[n] + c * before[n]).clamp(-2.0, 2.0));
        self.past = [output, last];
        output
    }
}
