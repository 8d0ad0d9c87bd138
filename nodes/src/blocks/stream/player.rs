//! The node that plays a tape.

use std::sync::Arc;

use fearless_simd::{Level, Simd, dispatch};
use triveni_vruta::graph::LANES;
use triveni_vruta::{Span, secs};

use super::feed::Feed;
use super::reel::{CHUNK, FASTEST, Reel};
use crate::interpolate::{REACH, Sinc, sum_each};
use crate::{Block, Node};

const HIGHEST_RATE: f32 = 8.0;
/// One frame, as a step or a fraction.
const FRAME: i64 = 1 << 32;
/// The frames that one sample is made from.
const SPAN: usize = 2 * REACH + 2;
/// The room for each channel in a voice's window.
const STRIDE: usize = SPAN + CHUNK;

pub struct Player {
    reel: Arc<Reel>,
    /// `None` in the pattern that voices are cloned from.
    voice: Option<Voice>,
}

struct Voice {
    feed: Feed,
    /// The file's frames per tick, at a rate of 1.
    pace: f64,
    /// Its place on the unrolled tape. The fraction is apart, so it is as fine after an hour as at first.
    frame: u64,
    fraction: u32,
    /// For each channel, the `STRIDE` frames before the unrolled tape's frame `loaded`.
    window: Vec<f32>,
    loaded: u64,
}

impl Player {
    pub fn new(reel: Arc<Reel>) -> Self {
        Self { reel, voice: None }
    }
}

impl Clone for Player {
    fn clone(&self) -> Self {
        Self::new(self.reel.clone())
    }
}

impl Voice {
    /// Loads what the present sample needs, and gives where in each channel's window that begins.
    fn load(&mut self) -> usize {
        let end = self.frame + (SPAN - REACH) as u64;
        while self.loaded < end {
            let mut chunk = self.feed.next().unwrap_or_default().chunks_exact(CHUNK);
            for window in self.window.chunks_exact_mut(STRIDE) {
                window.copy_within(CHUNK.., 0);
                match chunk.next() {
                    Some(samples) => window[SPAN..].copy_from_slice(samples),
                    None => window[SPAN..].fill(0.0),
                }
            }
            self.loaded += CHUNK as u64;
        }
        CHUNK - (self.loaded - end) as usize
    }

    /// Plays sixteen samples at a time while the rate holds, and otherwise one. Both give the same bits.
    #[inline(always)]
    fn play<S: Simd>(&mut self, simd: S, block: &mut Block<'_>) {
        let (rates, mut tick) = (block.input(0), 0);
        while tick < rates.len() && self.frame < self.feed.frames() {
            let rate = if rates[tick] > 0.0 { rates[tick].min(HIGHEST_RATE) } else { 0.0 };
            let speed = (f64::from(rate) * self.pace).min(FASTEST);
            let (sinc, step) = (Sinc::for_speed(speed as f32), (speed * FRAME as f64 + 0.5) as i64);
            let (position, first) = (i64::from(self.fraction), self.load() + REACH - sinc.before());

            // The last of the sixteen must be on the tape, and its taps among what the first has loaded.
            let last = ((position + (LANES as i64 - 1) * step) / FRAME) as usize;
            let is_run = last + sinc.before() <= REACH
                && self.frame + (last as u64) < self.feed.frames()
                && rates.get(tick..tick + LANES).is_some_and(|it| it.iter().all(|&x| x == it[0]));
            let count = if is_run { LANES } else { 1 };
            for ((_, output), window) in block.channels().zip(self.window.chunks_exact(STRIDE)) {
                let (output, window) = (&mut output[tick..tick + count], &window[first..]);
                if (position, step) == (0, FRAME) {
                    output.copy_from_slice(&window[sinc.before()..][..count]);
                } else if is_run {
                    output.copy_from_slice(&*sinc.run::<S, 1>(simd, window, position, step)[0]);
                } else {
                    let [terms] = sinc.terms(simd, window, self.fraction);
                    output[0] = sum_each([terms; LANES])[0];
                }
            }
            let moved = position + count as i64 * step;
            (self.frame, self.fraction) = (self.frame + (moved / FRAME) as u64, moved as u32);
            tick += count;
        }
    }
}

impl Node for Player {
    fn channels(&self, _: usize) -> usize {
        self.reel.channels
    }

    fn start(&mut self, rate: f64, _: usize) {
        let Reel { ref path, rate: own, channels, run_up, .. } = *self.reel;
        assert!(
            own / rate <= FASTEST,
            "{} cannot be streamed at {rate} Hz: its own rate is over {FASTEST} times that",
            path.display()
        );
        self.voice = Some(Voice {
            feed: Feed::start(self.reel.clone()),
            pace: own / rate,
            frame: run_up,
            fraction: 0,
            window: vec![0.0; channels * STRIDE],
            loaded: 0,
        });
    }

    fn process(&mut self, block: &mut Block<'_>) {
        let Some(voice) = &mut self.voice else { return };
        dispatch!(Level::new(), simd => voice.play(simd, block));
    }

    fn tail(&self) -> Span {
        secs(f64::INFINITY)
    }

    fn is_finished(&self) -> bool {
        self.voice.as_ref().is_some_and(|voice| voice.frame >= voice.feed.frames())
    }
}
