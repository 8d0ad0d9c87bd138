//! Tracker modules: against OpenMPT, by the sample, and damaged.
#![cfg(feature = "trackers")]

#[allow(dead_code, unused_imports, reason = "the other test programs use the rest")]
#[path = "../engine/bench.rs"]
mod bench;
#[allow(dead_code, reason = "the other test programs use the rest")]
#[path = "../common/mod.rs"]
mod common;
mod damage;
mod effects;
mod files;
mod mad;
mod openmpt;
mod program;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod realtime;
mod timing;

use triveni::prelude::*;
use triveni::{Engine, Settings};

/// A tick at the usual tempo, in frames at 48 kHz.
const TICK: usize = 960;
const ROW: usize = 6 * TICK;

type Stereo = Vec<[f32; 2]>;

fn render_with(settings: Settings, block: usize, frames: usize, compose: impl FnOnce()) -> Stereo {
    let mut engine = Engine::new(settings.protection(false).pool_bytes(1 << 20)).unwrap();
    engine.enter(compose);
    let mut heard = vec![[0.0; 2]; frames];
    heard.chunks_mut(block).for_each(|block| engine.process(block.as_flattened_mut()));
    assert_eq!(engine.stats().panics, 0);
    heard
}

fn render(song: &TrackerSong, frames: usize) -> Stereo {
    render_with(Settings::default(), 4096, frames, || drop(song.play()))
}

fn song(bytes: &[u8]) -> TrackerSong {
    TrackerSong::from_bytes(bytes, "tune").unwrap()
}

/// The root mean square of each side.
fn levels(frames: &[[f32; 2]]) -> [f32; 2] {
    let power = |side: usize| frames.iter().map(|frame| frame[side].powi(2)).sum::<f32>();
    [0, 1].map(|side| (power(side) / frames.len() as f32).sqrt())
}

fn level(frames: &[[f32; 2]]) -> f32 {
    let [left, right] = levels(frames);
    left.hypot(right)
}

/// The pitch of a plain tone at 48 kHz, from where its louder side rises through zero.
fn hertz(frames: &[[f32; 2]]) -> f32 {
    let [left, right] = levels(frames);
    let side = usize::from(right > left);
    let pairs = frames.array_windows().map(|[a, b]| (a[side], b[side])).enumerate();
    let rises = pairs.filter(|&(_, (a, b))| a < 0.0 && b >= 0.0);
    let times: Vec<_> = rises.map(|(n, (a, b))| n as f64 + f64::from(a / (a - b))).collect();
    match times[..] {
        [first, .., last] => (48_000.0 * (times.len() - 1) as f64 / (last - first)) as f32,
        _ => 0.0,
    }
}

fn cents(hz: f32, reference: f32) -> f32 {
    1200.0 * (hz / reference).log2()
}
