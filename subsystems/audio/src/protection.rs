//! Output protection: a limiter with no delay, which does nothing until the mix passes ±1.

/// The gain is exactly 1 again this long after the last overload.
const RECOVERY_SECONDS: f64 = 0.1;
/// It is held this long after a peak that needed it, so that it does not follow a low note's wave.
const HOLD_SECONDS: f64 = 0.03;
/// A peak this close to the ceiling, after the gain, counts as needing it.
const NEAR_CEILING: f32 = 0.9;

pub struct Protection {
    limits: bool,
    recovery: u32,
    hold: u32,
    gain: f32,
    /// Frames left of the recovery, and of the hold.
    recovering: u32,
    holding: u32,
}

impl Protection {
    /// Without `limits`, it only keeps NaN and infinity in.
    pub fn new(rate: u32, limits: bool) -> Self {
        let frames = |seconds: f64| (seconds * f64::from(rate)) as u32;
        let (recovery, hold) = (frames(RECOVERY_SECONDS), frames(HOLD_SECONDS));
        Self { limits, recovery, hold, gain: 1.0, recovering: 0, holding: 0 }
    }

    pub fn apply(&mut self, samples: &mut [f32], channels: usize) {
        if self.recovering == 0 && samples.iter().fold(true, |safe, x| safe & (x.abs() <= 1.0)) {
            return;
        }
        // Every node is finite, but their sum can overflow.
        samples.iter_mut().filter(|x| !x.is_finite()).for_each(|x| *x = 0.0);
        if self.limits {
            samples.chunks_exact_mut(channels).for_each(|frame| self.limit(frame));
        }
    }

    fn limit(&mut self, frame: &mut [f32]) {
        if self.holding > 0 {
            self.holding -= 1;
        } else if self.recovering > 0 {
            // A straight line in decibels, which reaches 0 dB as the count runs out.
            self.gain = self.gain.powf(1.0 - 1.0 / self.recovering as f32);
        }
        self.recovering = self.recovering.saturating_sub(1);

        let peak = frame.iter().fold(0.0, |peak: f32, x| peak.max(x.abs()));
        if peak > 1.0 {
            self.gain = self.gain.min(peak.recip());
            self.recovering = self.recovery;
            if peak * self.gain > NEAR_CEILING {
                self.holding = self.hold;
            }
        }
        frame.iter_mut().for_each(|x| *x = (*x * self.gain).clamp(-1.0, 1.0));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn protect(mut samples: Vec<f32>) -> Vec<f32> {
        let mut protection = Protection::new(48_000, true);
        samples.chunks_mut(64).for_each(|quantum| protection.apply(quantum, 1));
        samples
    }

    #[test]
    fn the_gain_drops_at_once_and_is_unity_100_ms_after_the_last_overload() {
        let mut input = vec![0.5; 10_000];
        (input[100], input[1000]) = (-4.0, 1.5);
        let output = protect(input.clone());
        assert_eq!(output[..100], input[..100]);
        assert_eq!((output[100], output[101]), (-1.0, 0.125));
        assert!(output[5799] < 0.5);
        assert_eq!(output[5800..], input[5800..]);
    }

    #[test]
    fn a_loud_low_note_is_turned_down_without_distortion() {
        let tone = |n: usize| (n as f32 * std::f32::consts::TAU / 1200.0).sin();
        let output = protect((0..48_000).map(|n| 8.0 * tone(n)).collect());
        assert!((1200..48_000).all(|n| (output[n] - tone(n)).abs() < 1e-4));
    }

    #[test]
    fn a_huge_spike_does_not_silence_a_mix_that_stays_a_little_loud() {
        let mut input = vec![1.1; 96_000];
        (input[0], input[1], input[2]) = (1e6, f32::INFINITY, f32::NAN);
        let output = protect(input);
        assert!(output.iter().all(|x| x.abs() <= 1.0));
        assert!(output[95_999] > 0.89);
    }
}
