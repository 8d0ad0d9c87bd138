//! Tuning by the bilinear transform.

use std::f32::consts::PI;

use fearless_simd::{Simd, prelude::*};

use crate::lanes::Floats;
use crate::units::confine;

/// The highest frequency that can be tuned to, as a fraction of the rate.
pub const HIGHEST: f32 = 0.49;

/// tan(π × frequency / rate) as a Padé ratio, whose division can merge with a filter's own. The two
/// parts are a sine and a cosine, both divided by about 800.
#[derive(Clone, Copy)]
pub struct Tangent<S: Simd> {
    pub sin: Floats<S>,
    pub cos: Floats<S>,
}

impl<S: Simd> Tangent<S> {
    /// The frequency is kept between a millionth of the rate and [`HIGHEST`].
    #[inline(always)]
    pub fn of(hz: Floats<S>, seconds_per_tick: f32) -> Self {
        // With a fifteenth of the angle, both polynomials begin with 1 and need a multiplication less.
        const SHARE: f32 = PI / 15.0;
        let angle = confine(hz * (SHARE * seconds_per_tick), SHARE * 1e-6, SHARE * HIGHEST);
        let square = angle * angle;
        Self {
            sin: (square - 105.0 / 225.0).mul_add(square, 945.0 / 50_625.0) * angle,
            cos: (square - 28.0 / 225.0).mul_add(square, 63.0 / 50_625.0),
        }
    }

    /// How much of its input a one-pole lowpass at this frequency passes at once.
    #[inline(always)]
    pub fn one_pole(self) -> Floats<S> {
        self.sin / (self.sin + self.cos)
    }
}
