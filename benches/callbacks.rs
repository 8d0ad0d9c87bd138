//! How evenly the work of `grains` falls on callbacks of 256 frames.
//!
//! The piece is rendered several times, and is the same each time. So the least that a callback ever
//! took is its own cost, without whatever else the machine was doing; both spreads are printed.
//! A loop that always does the same work is timed between the callbacks, to show the machine's own spread.

use std::hint::black_box;
use std::time::Instant;

use triveni::prelude::*;
use triveni::{Engine, RealTimeAllocator, Settings};

#[global_allocator]
static ALLOCATOR: RealTimeAllocator = RealTimeAllocator;

const CALLBACKS: usize = 30 * 48_000 / 256;
const RUNS: usize = 5;

async fn grains() {
    for k in 0u64.. {
        let hz = (300 + k * 37 % 1700) as f32;
        (sine(hz) * envelope([(ms(5.0), 0.005), (ms(45.0), 0.0)])).play();
        SampleDelay(12).await;
    }
}

fn timed(work: impl FnOnce(Instant)) -> f64 {
    let began = Instant::now();
    work(began);
    began.elapsed().as_secs_f64() * 1e6
}

/// The times of the callbacks, and of the loop.
fn microseconds() -> Result<(Vec<f64>, Vec<f64>)> {
    let mut engine = Engine::new(Settings::default())?;
    engine.enter(|| spawn(AUDIO, grains()));
    let (mut parts, mut block) = (engine.split(), [0.0; 2 * 256]);
    let callback = |_| {
        let ours = timed(|began| parts.audio.process(black_box(&mut block), began));
        (ours, timed(|_| (0..100_000u32).for_each(|n| _ = black_box(n))))
    };
    Ok((0..CALLBACKS).map(callback).collect())
}

fn row(name: &str, mut times: Vec<f64>) {
    times.sort_unstable_by(f64::total_cmp);
    let (median, high) = (times[times.len() / 2], times[times.len() * 999 / 1000]);
    println!("| {name} | {median:.1} µs | {high:.1} µs | {:.2} |", high / median);
}

fn main() -> Result<()> {
    let (runs, loops): (Vec<_>, Vec<_>) =
        (0..RUNS).map(|_| microseconds()).collect::<Result<_>>()?;
    println!("| Callbacks | Median | 99.9th percentile | Ratio |\n|---|---|---|---|");
    row("All, by the wall clock", runs.concat());
    row("A constant loop, by the wall clock", loops.concat());
    let least = |callback| runs.iter().map(|run: &Vec<f64>| run[callback]).fold(f64::MAX, f64::min);
    row("Each one's least of five runs", (0..CALLBACKS).map(least).collect());
    Ok(())
}
