//! A sound as a signal.

use std::f64::consts::PI;

use once_cell::race::OnceBox;
use triveni_kakshya::containers::Sound;
use triveni_vruta::secs;

use crate::{Block, Node, Signal, dc, envelope};

/// The interpolating filter is a sinc of this many zero crossings each way, under a Kaiser window
/// that keeps what it lets through about 100 dB down.
const CROSSINGS: usize = 48;
const KAISER_BETA: f64 = 10.0;
/// Its cutoff, as a share of the lower of the two half-rates, so that it has closed by there.
const CUTOFF: f64 = 0.93;
/// Table entries per crossing.
const STEPS: usize = 512;
/// The filter widens with the ratio of the rates, up to this. Beyond it, a sound aliases.
const WIDEST: f64 = 64.0;

/// Plays a sound once, at its own pitch and with its own channels, and ends on its last sample.
///
/// At the engine's rate its samples are untouched. At any other they are interpolated, cleanly up to
/// 0.43 of the lower rate.
///
/// ```
/// # use {triveni_kakshya::containers::Sound, triveni_nodes::*};
/// let sound = Sound::new(vec![0.0; 44_100], 1, 44_100.0).unwrap();
/// let voice = sample(&sound).pan(-0.5);
/// ```
#[track_caller]
pub fn sample(sound: &Sound) -> Signal {
    let player =
        Player { sound: sound.clone(), filter: filter(), speed: 1.0, tick: 0, weights: Vec::new() };
    (dc(0.0) >> player)
        * envelope([(secs(0.0), 1.0), (secs(sound.seconds()), 1.0), (secs(0.0), 0.0)])
}

impl From<&Sound> for Signal {
    #[track_caller]
    fn from(sound: &Sound) -> Self {
        sample(sound)
    }
}

impl From<Sound> for Signal {
    #[track_caller]
    fn from(sound: Sound) -> Self {
        sample(&sound)
    }
}

/// One side of the filter. rubato builds such a table for each resampler, which is too slow for a
/// voice that starts on the audio thread; this one is shared by all.
fn filter() -> &'static [f32] {
    static TABLE: OnceBox<Vec<f32>> = OnceBox::new();
    TABLE.get_or_init(|| {
        let bessel =
            |x: f64| (1..24).rev().fold(1.0, |sum, k| 1.0 + sum * (x / f64::from(2 * k)).powi(2));
        let tap = |x: f64| {
            let window = bessel(KAISER_BETA * (1.0 - (x / CROSSINGS as f64).powi(2)).sqrt());
            (PI * x).sin() / (PI * x) * window / bessel(KAISER_BETA)
        };
        let inner = (1..CROSSINGS * STEPS).map(|entry| tap(entry as f64 / STEPS as f64) as f32);
        Box::new([1.0].into_iter().chain(inner).chain([0.0; 2]).collect())
    })
}

#[derive(Clone)]
struct Player {
    sound: Sound,
    filter: &'static [f32],
    /// Frames of the sound per tick.
    speed: f64,
    tick: u64,
    weights: Vec<f32>,
}

impl Player {
    /// Sets `weights` for the frames around the present position, and returns the first of them.
    fn weigh(&mut self) -> usize {
        self.weights.clear();
        if self.speed == 1.0 {
            self.weights.push(1.0);
            return self.tick as usize;
        }
        // A product, not a running sum, so that the position is as exact after an hour as at the start.
        let (position, scale) =
            (self.tick as f64 * self.speed, CUTOFF / self.speed.clamp(1.0, WIDEST));
        let reach = CROSSINGS as f64 / scale;
        let (first, last) = ((position - reach).ceil() as usize, (position + reach) as usize);
        self.weights.extend((first..=last).map(|frame| {
            let place = (frame as f64 - position).abs() * scale * STEPS as f64;
            let entry = (place as usize).min(CROSSINGS * STEPS);
            let (near, far) = (self.filter[entry], self.filter[entry + 1]);
            (near + (far - near) * (place - entry as f64) as f32) * scale as f32
        }));
        first
    }
}

impl Node for Player {
    fn channels(&self, _: usize) -> usize {
        self.sound.channels()
    }

    fn start(&mut self, rate: f64, _: usize) {
        self.speed = self.sound.rate() / rate;
    }

    fn process(&mut self, block: &mut Block<'_>) {
        let channels = self.sound.channels();
        for frame in 0..block.frames() {
            let first = self.weigh().min(self.sound.frames()) * channels;
            for (channel, (_, output)) in block.channels().enumerate() {
                let samples = self.sound.samples()[first..].iter().skip(channel).step_by(channels);
                output[frame] =
                    samples.zip(&self.weights).map(|(sample, weight)| sample * weight).sum();
            }
            self.tick += 1;
        }
    }

    fn is_finished(&self) -> bool {
        self.tick as f64 * self.speed >= self.sound.frames() as f64
    }
}
