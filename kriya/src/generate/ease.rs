//! Easing curves.

use std::f32::consts::{FRAC_PI_2, TAU};

/// A way of getting from 0 to 1. Each curve starts slowly; [`out`](Self::out) and
/// [`in_out`](Self::in_out) turn it round.
///
/// ```
/// # use triveni_kriya::Ease;
/// assert_eq!(Ease::QUAD.at(0.5), 0.25);
/// assert_eq!(Ease::QUAD.in_out().steps(5).collect::<Vec<_>>(), [0.0, 0.125, 0.5, 0.875, 1.0]);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Ease {
    curve: fn(f32) -> f32,
    ends: Ends,
}

#[derive(Clone, Copy, Debug)]
enum Ends {
    In,
    Out,
    Both,
}

impl Ease {
    /// A straight line.
    pub const LINEAR: Self = Self::new(|t| t);
    /// A square.
    pub const QUAD: Self = Self::new(|t| t * t);
    /// A cube.
    pub const CUBIC: Self = Self::new(|t| t * t * t);
    /// A quarter of a cosine.
    pub const SINE: Self = Self::new(|t| 1.0 - (t * FRAC_PI_2).cos());
    /// A quarter of a circle.
    pub const CIRCLE: Self = Self::new(|t| 1.0 - (1.0 - t * t).sqrt());
    /// Ten doublings, which is a rise of 60 dB.
    pub const EXPO: Self = Self::new(doublings);
    /// It pulls back by a tenth before it goes.
    pub const BACK: Self = Self::new(|t| t * t * (2.7 * t - 1.7));
    /// It swings ever wider, like a spring.
    pub const ELASTIC: Self = Self::new(|t| doublings(t) * (3.0 * TAU * t).cos());
    /// It hops ever higher. `BOUNCE.out()` is a ball that is dropped.
    pub const BOUNCE: Self = Self::new(|t| t * t * (3.5 * std::f32::consts::PI * t).sin().abs());

    const fn new(curve: fn(f32) -> f32) -> Self {
        Self { curve, ends: Ends::In }
    }

    /// The same curve at the end, instead of at the start.
    #[must_use]
    pub const fn out(self) -> Self {
        Self { ends: Ends::Out, ..self }
    }

    /// The same curve at both ends.
    #[must_use]
    pub const fn in_out(self) -> Self {
        Self { ends: Ends::Both, ..self }
    }

    /// Its value at `t`. That is exactly 0 up to 0, and exactly 1 from 1 on.
    pub fn at(self, t: f32) -> f32 {
        match self.ends {
            _ if t <= 0.0 || t >= 1.0 => t.clamp(0.0, 1.0),
            Ends::In => (self.curve)(t),
            Ends::Out => 1.0 - (self.curve)(1.0 - t),
            Ends::Both if t < 0.5 => (self.curve)(2.0 * t) / 2.0,
            Ends::Both => 1.0 - (self.curve)(2.0 - 2.0 * t) / 2.0,
        }
    }

    /// `count` values of it, evenly spaced, with 0 first and 1 last. A single one is 1.
    pub fn steps(self, count: usize) -> impl DoubleEndedIterator<Item = f32> + Clone {
        (0..count)
            .map(move |n| self.at(if count == 1 { 1.0 } else { n as f32 / (count - 1) as f32 }))
    }
}

fn doublings(t: f32) -> f32 {
    ((10.0 * t).exp2() - 1.0) / 1023.0
}
