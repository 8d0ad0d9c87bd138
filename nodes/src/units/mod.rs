//! The built-in operations: one file each, with its kernel and its constructor.

mod arithmetic;
mod click;
mod envelope;
mod impulse;
mod lowpass;
mod modes;
mod noise;
mod pan;
mod phase;
mod saw;
mod sine;

pub use arithmetic::{Difference, Product, Quotient, Total};
pub use click::click;
pub use envelope::envelope;
pub use impulse::impulse;
pub use modes::{Mode, Spectrum};
pub use noise::noise;
pub use saw::saw;
pub use sine::sine;

use fearless_simd::{Simd, prelude::*};

use crate::lanes::Floats;

/// Limits `x` to a range, on every instruction set alike. NaN becomes `low`.
#[inline(always)]
fn confine<S: Simd>(x: Floats<S>, low: f32, high: f32) -> Floats<S> {
    x.simd_gt(low).select(x, Floats::splat(x.simd, low)).min(high)
}
