//! What 100,000 sleeping tasks add to the cost of a quantum.
//!
//! The two engines of each row take turns, so that both meet the same noise, and the
//! ratio is the median over those pairs of turns.

use std::hint::black_box;
use std::time::Instant;

use triveni::prelude::*;
use triveni::{Engine, Settings};

const SLEEPERS: u32 = 100_000;
const ROUNDS: usize = 301;
const QUANTA: usize = 1000;

/// A name, and what starts the nth sleeper.
type Sleep = (&'static str, fn(u32));

const SLEEPS: [Sleep; 3] = [
    ("seconds", |n| drop(spawn(AUDIO, secs(3600.0 + f64::from(n))))),
    ("beats", |n| drop(spawn(AUDIO, beats(7200.0 + f64::from(n))))),
    ("a value", |_| {
        let channel = Broadcast::<()>::with_capacity(1);
        let mut receiver = channel.subscribe();
        spawn(AUDIO, async move { (receiver.next().await, channel) });
    }),
];

fn nanoseconds_per_quantum(engine: &mut Engine) -> f64 {
    let (began, mut block) = (Instant::now(), [0.0; 2 * 64]);
    (0..QUANTA).for_each(|_| engine.process(black_box(&mut block)));
    began.elapsed().as_secs_f64() * 1e9 / QUANTA as f64
}

fn main() -> Result<()> {
    println!("| Waiting for | A quantum with none | With {SLEEPERS} | Ratio |\n|---|---|---|---|");
    for (name, sleep) in SLEEPS {
        let mut engines = [Engine::new(Settings::default())?, Engine::new(Settings::default())?];
        engines[1].enter(|| (0..SLEEPERS).for_each(sleep));
        let rounds: Vec<_> =
            (0..ROUNDS).map(|_| engines.each_mut().map(nanoseconds_per_quantum)).collect();
        assert_eq!(engines[1].stats().tasks, SLEEPERS as usize);
        let median = |of: fn(&[f64; 2]) -> f64| {
            let mut values: Vec<f64> = rounds.iter().map(of).collect();
            *values.select_nth_unstable_by(ROUNDS / 2, f64::total_cmp).1
        };
        let (none, many) = (median(|round| round[0]), median(|round| round[1]));
        println!(
            "| {name} | {none:.0} ns | {many:.0} ns | {:.2} |",
            median(|round| round[1] / round[0])
        );
    }
    Ok(())
}
