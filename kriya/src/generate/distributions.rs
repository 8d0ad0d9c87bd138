//! Endless random numbers of a given shape.
//!
//! They are written out here, rather than taken from `rand_distr`, because a seed must give the same
//! piece in every later version.

use std::f64::consts::{PI, TAU};
use std::iter::repeat_with;
use std::ops::RangeInclusive;

use super::{check_range, unit};

#[track_caller]
fn check(what: &str, value: f32, range: RangeInclusive<f32>) -> f64 {
    assert!(
        range.contains(&value),
        "{what} must be from {:e} to {:e}, not {value}",
        range.start(),
        range.end()
    );
    value.into()
}

const ANY: RangeInclusive<f32> = -1e30..=1e30;
const NOT_NEGATIVE: RangeInclusive<f32> = 0.0..=1e30;

/// The time to the next of a series of events that come once in a unit of time, on average.
fn gap() -> f64 {
    -(1.0 - unit()).ln()
}

/// A bell curve: two thirds of them are within `deviation` of `mean`.
#[track_caller]
pub fn gaussian(mean: f32, deviation: f32) -> impl Iterator<Item = f32> + Clone {
    let (mean, deviation) =
        (check("a mean", mean, ANY), check("a deviation", deviation, NOT_NEGATIVE));
    repeat_with(move || (mean + deviation * (2.0 * gap()).sqrt() * (TAU * unit()).cos()) as f32)
}

/// The gaps between events that come at random, such as raindrops, with this mean. They are `f64`,
/// as spans are: `exponential(0.1).map(secs)`.
#[track_caller]
pub fn exponential(mean: f64) -> impl Iterator<Item = f64> + Clone {
    check("a mean gap", mean as f32, NOT_NEGATIVE);
    repeat_with(move || mean * gap())
}

/// How many such events fall in each of a series of intervals, with this mean, which is at most 1,000.
#[track_caller]
pub fn poisson(mean: f32) -> impl Iterator<Item = u32> + Clone {
    let mean = check("a mean count", mean, 0.0..=1000.0);
    repeat_with(move || {
        let times = std::iter::successors(Some(gap()), |time| Some(time + gap()));
        times.take_while(|&time| time < mean).count() as u32
    })
}

/// Half of them are within `width` of `centre`, and a few are very far off.
#[track_caller]
pub fn cauchy(centre: f32, width: f32) -> impl Iterator<Item = f32> + Clone {
    let (centre, width) = (check("a centre", centre, ANY), check("a width", width, NOT_NEGATIVE));
    repeat_with(move || (centre + width * (PI * (unit() - 0.5)).tan()) as f32)
}

/// Likeliest in the middle of the range, and falling evenly to its ends.
#[track_caller]
pub fn triangular(range: RangeInclusive<f32>) -> impl Iterator<Item = f32> + Clone {
    let (low, high) = check_range("triangular", &range);
    repeat_with(move || (low + (high - low) * (unit() + unit()) / 2.0) as f32)
}

/// Every octave of the range is as likely as any other, which suits frequencies and durations.
#[track_caller]
pub fn log_uniform(range: RangeInclusive<f32>) -> impl Iterator<Item = f32> + Clone {
    let (low, high) = check_range("log_uniform", &range);
    assert!(low > 0.0, "log_uniform needs a range above zero, not {range:?}");
    repeat_with(move || (low * (high / low).powf(unit())) as f32)
}
