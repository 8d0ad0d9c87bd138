//! Numbers that wander.

use std::ops::RangeInclusive;

use super::{check_range, unit};

/// Starts at `first`, and moves by up to `step` either way each time, bouncing off the range's ends.
///
/// # Panics
/// Unless `first` is in a finite range, and `step` is finite.
#[track_caller]
pub fn random_walk(
    first: f32,
    step: f32,
    range: RangeInclusive<f32>,
) -> impl Iterator<Item = f32> + Clone {
    let (low, high) = check_range("a random walk", &range);
    assert!(
        range.contains(&first) && step.is_finite(),
        "a walk in {range:?} cannot start at {first} with steps of {step}"
    );
    let (width, mut last) = (high - low, None);
    std::iter::repeat_with(move || {
        let place = last.map_or(first.into(), |last: f64| {
            let moved = last + f64::from(step) * (2.0 * unit() - 1.0);
            if width > 0.0 {
                high - ((moved - low).rem_euclid(2.0 * width) - width).abs()
            } else {
                low
            }
        });
        *last.insert(place) as f32
    })
}

/// A smooth curve between -1 and 1 that turns about once in `period` items: a cubic B-spline through
/// random points, so its slope is smooth too.
///
/// # Panics
/// If `period` is less than 1.
#[track_caller]
pub fn smooth_noise(period: f32) -> impl Iterator<Item = f32> + Clone {
    assert!(period >= 1.0, "smooth noise needs a period of at least 1 item, not {period}");
    // Starting four points back fills them all on the first call.
    let (mut points, mut t) = ([0.0; 4], 4.0);
    std::iter::repeat_with(move || {
        while t >= 1.0 {
            (points, t) = ([points[1], points[2], points[3], 2.0 * unit() - 1.0], t - 1.0);
        }
        let inner = |t: f64| 4.0 - 6.0 * t * t + 3.0 * t * t * t;
        let weights = [f64::powi(1.0 - t, 3), inner(t), inner(1.0 - t), t * t * t];
        t += f64::from(period).recip();
        (points.iter().zip(weights).map(|(point, weight)| point * weight).sum::<f64>() / 6.0) as f32
    })
}
