//! Data, containers and operations, against known answers.
#![cfg(feature = "data")]

mod analyses;
mod containers;
mod transforms;
mod views;

use std::f64::consts::TAU;

use proptest::prelude::*;
use triveni_kakshya::data::*;
use triveni_kakshya::prelude::*;

const RATE: f64 = 48_000.0;

/// A mono sound from a formula of time.
fn sound(seconds: f64, formula: impl Fn(f64) -> f64) -> Sound {
    let samples = (0..(seconds * RATE) as usize).map(|n| formula(n as f64 / RATE) as f32);
    Sound::new(samples.collect(), 1, RATE).unwrap()
}

fn tone(hz: f64, seconds: f64) -> Sound {
    sound(seconds, |t| (TAU * hz * t).sin())
}

/// White noise, as a function of time.
fn hiss(t: f64) -> f64 {
    ((t * 12_989.8).sin() * 43_758_545.3).rem_euclid(2.0) - 1.0
}

fn distance(a: &[f32], b: &[f32]) -> f32 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max)
}

fn seeded() -> ProptestConfig {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(4);
    ProptestConfig { cases: 128, rng_seed, failure_persistence: None, ..Default::default() }
}
