//! The height of a sound between its samples.

use std::f64::consts::PI;

const TAPS: usize = 32;
/// Twice what ITU-R BS.1770 asks for, which leaves a quarter of its error.
const PHASES: usize = 8;
const KAISER_BETA: f64 = 7.0;

/// How many frames before the newest the measured one is.
pub const DELAY: usize = TAPS / 2;

/// Oversamples every channel by a windowed sinc.
#[derive(Clone)]
pub struct TruePeak {
    kernel: Box<[[f32; PHASES]; TAPS]>,
    /// Each channel's last frames twice over, so that they can be read in one piece.
    past: Vec<[f32; 2 * TAPS]>,
    oldest: usize,
}

impl TruePeak {
    pub fn new(channels: usize) -> Self {
        let mut kernel = Box::new([[0.0; PHASES]; TAPS]);
        kernel[DELAY - 1][0] = 1.0;
        for phase in 1..PHASES {
            let taps: [f64; TAPS] = std::array::from_fn(|tap| {
                let x = tap as f64 - (DELAY - 1) as f64 - phase as f64 / PHASES as f64;
                (PI * x).sin() / x * bessel(KAISER_BETA * (1.0 - (x / DELAY as f64).powi(2)).sqrt())
            });
            let sum: f64 = taps.iter().sum();
            kernel.iter_mut().zip(taps).for_each(|(row, tap)| row[phase] = (tap / sum) as f32);
        }
        Self { kernel, past: vec![[0.0; 2 * TAPS]; channels], oldest: 0 }
    }

    /// Takes a frame, and gives the highest point of any channel from the frame [`DELAY`] before it
    /// up to the next.
    #[inline]
    pub fn next(&mut self, frame: &[f32]) -> f32 {
        let (newest, mut peaks) = (self.oldest, [0.0f32; PHASES]);
        self.oldest = (newest + 1) % TAPS;
        for (past, &sample) in self.past.iter_mut().zip(frame) {
            (past[newest], past[newest + TAPS]) = (sample, sample);
            let mut points = [0.0f32; PHASES];
            for (row, &sample) in self.kernel.iter().zip(&past[self.oldest..][..TAPS]) {
                points = std::array::from_fn(|phase| points[phase] + row[phase] * sample);
            }
            peaks = std::array::from_fn(|phase| peaks[phase].max(points[phase].abs()));
        }
        peaks.into_iter().fold(0.0, f32::max)
    }

    /// The highest point that is still to come if silence follows.
    pub fn rest(&self) -> f32 {
        let (mut copy, silence) = (self.clone(), vec![0.0; self.past.len()]);
        (0..TAPS).map(|_| copy.next(&silence)).fold(0.0, f32::max)
    }
}

/// The modified Bessel function of order 0.
fn bessel(x: f64) -> f64 {
    let terms = (1..24).scan(1.0, |term, k| {
        *term *= (x / f64::from(2 * k)).powi(2);
        Some(*term)
    });
    1.0 + terms.sum::<f64>()
}
