//! The mixer, its effects and meters, and `--loudness`.
#![cfg(feature = "mixer")]

#[allow(dead_code)]
#[path = "../engine/bench.rs"]
mod bench;
#[allow(dead_code)]
#[path = "../common/mod.rs"]
mod common;
mod effects;
#[cfg(feature = "picture")]
#[allow(dead_code)]
#[path = "../program/ffmpeg.rs"]
mod ffmpeg;
mod latency;
mod meters;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod realtime;
mod renders;
mod replay;
mod scenes;
mod strips;

use std::collections::VecDeque;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bench::*;
#[cfg(feature = "picture")]
use common::tool;

type Source = fn() -> Signal;

fn stereo() -> Settings {
    Settings::default().protection(false)
}

/// The two sides of a piece that must have no fault.
#[track_caller]
fn sides(frames: usize, compose: impl FnOnce()) -> [Vec<f32>; 2] {
    let both = render_with(stereo(), 2 * frames, compose);
    [0, 1].map(|side| both[side..].iter().step_by(2).copied().collect())
}

/// The same noise however often it is asked for.
fn hiss(frames: usize) -> Signal {
    let mut state = 1u32;
    let next = |_| {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (state >> 16) as f32 / 65_536.0 - 0.5
    };
    let mut samples = (0..frames).map(next).collect::<Vec<_>>().into_iter();
    (dc(0.0) >> secs(frames as f64 / RATE)) >> per_sample(move |_| samples.next().unwrap_or(0.0))
}

#[track_caller]
fn assert_close(found: impl Into<f64>, wanted: f64, within: f64) {
    let found = found.into();
    assert!((found - wanted).abs() <= within, "{found} is not within {within} of {wanted}");
}

/// An effect that does nothing but take time, as a plugin might. Clones share their latency.
#[derive(Clone)]
struct Slow(Arc<AtomicU64>, Vec<VecDeque<f32>>);

fn slow(latency: u64) -> Slow {
    Slow(Arc::new(latency.into()), vec![VecDeque::new(); 2])
}

impl Node for Slow {
    fn process(&mut self, block: &mut Block<'_>) {
        let latency = self.latency() as usize;
        for (line, (input, output)) in self.1.iter_mut().zip(block.channels()) {
            line.resize(latency, 0.0);
            line.extend(input);
            output.fill_with(|| line.pop_front().unwrap());
        }
    }

    fn tail(&self) -> Span {
        ms(200.0)
    }

    fn latency(&self) -> u64 {
        self.0.load(Relaxed)
    }
}

/// What ffmpeg's `ebur128` filter reads at the end of a file.
#[derive(Debug)]
struct Reference {
    momentary: f64,
    short_term: f64,
    integrated: f64,
    true_peak: f64,
}

fn reference(file: &Path) -> Reference {
    let filter = "ebur128=peak=true:metadata=1,ametadata=print:file=-";
    let options =
        ["-v", "error", "-i", file.to_str().unwrap(), "-vn", "-af", filter, "-f", "null", "-"];
    let text = common::tool("ffmpeg", &options);
    let values = |key: &str| -> Vec<f64> {
        let own = text.lines().filter(|line| line.starts_with(&format!("lavfi.r128.{key}")));
        own.map(|line| line.split_once('=').unwrap().1.parse().unwrap()).collect()
    };
    let last = |key| *values(key).last().unwrap();
    let peak = values("true_peaks_ch").into_iter().fold(0.0, f64::max);
    Reference {
        momentary: last("M="),
        short_term: last("S="),
        integrated: last("I="),
        true_peak: 20.0 * peak.log10(),
    }
}

fn reference_of(sound: &Sound) -> Reference {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("sound.wav");
    sound.save(&file, Encoding::WavFloat).unwrap();
    reference(&file)
}
