//! Band-limited interpolation between the frames of a sound, at any speed.
//!
//! The filter is a sinc under a Kaiser window. A faster speed needs a narrower and longer one, so there
//! is a table for each eighth of an octave. At its own speed each is flat up to 0.43 of the lower of the
//! two rates, and about 100 dB down before anything can fold back into that range; between them, 0.4.
//! rubato builds a table for each resampler, which is too slow for a voice that starts on the audio thread.

use fearless_simd::{Level, Simd, dispatch, prelude::*};
use once_cell::race::OnceBox;
use triveni_vruta::graph::{LANES, Wide};

use crate::lanes::{Floats, Words, load};
use crate::units::sources::sin_pi;

const PER_OCTAVE: usize = 8;
/// Beyond this many octaves up, a sound aliases.
const OCTAVES: usize = 6;
/// The taps at a speed of 1 or less. From a speed of 2, there are twice as many for each unit of speed.
const TAPS: usize = 48;
/// The most frames that are read on each side of a position.
pub const REACH: usize = TAPS << OCTAVES;
/// A table has 2 to this power of rows, and half as many for each octave of speed.
const ROW_BITS: u32 = 8;
/// How finely the way from one row to the next is divided.
const PARTS: f32 = (1 << 24) as f32;
const PASSBAND: f32 = 0.43;
const KAISER_BETA: f32 = 10.4;

/// The filter for one speed, at evenly spaced fractions of a frame.
pub struct Sinc {
    /// Vectors in a row.
    width: usize,
    /// One more row than this gives follows, for a whole frame.
    row_bits: u32,
    table: Box<[Wide]>,
}

impl Sinc {
    /// The filter for reading this many frames per tick. Its first use takes some tens of microseconds.
    pub fn for_speed(speed: f32) -> &'static Self {
        const COUNT: usize = PER_OCTAVE * OCTAVES + 1;
        static FILTERS: [OnceBox<Sinc>; COUNT] = [const { OnceBox::new() }; COUNT];
        let steps =
            if speed.abs() > 1.0 { (speed.abs().log2() * PER_OCTAVE as f32).round() } else { 0.0 };
        let step = (steps as usize).min(COUNT - 1);
        FILTERS[step]
            .get_or_init(|| Box::new(dispatch!(Level::new(), simd => Self::design(simd, step))))
    }

    /// At a speed of 1 only images are to be kept out, and they mirror the passband. By a speed of 2 the
    /// filter has closed at half the output's rate.
    #[inline(always)]
    fn design<S: Simd>(simd: S, step: usize) -> Self {
        let octaves = step as f32 / PER_OCTAVE as f32;
        let (speed, sharpness) = (octaves.exp2(), octaves.min(1.0).exp2());
        let width = (TAPS as f32 * sharpness * speed / LANES as f32).ceil() as usize;
        let cutoff = 2.0 * (PASSBAND + (0.5 - PASSBAND) / sharpness) / speed;
        let row_bits = ROW_BITS - (step / PER_OCTAVE) as u32;
        let (rows, half) = (1 << row_bits, (width * LANES / 2) as f32);
        let mut table = vec![Wide::default(); (rows + 1) * width];
        let (counting, one) = (Floats::from_fn(simd, |lane| lane as f32), Floats::splat(simd, 1.0));
        for (entry, weights) in table.iter_mut().enumerate() {
            let whole = counting + ((entry % width * LANES) as f32 - (half - 1.0));
            let distance = whole - (entry / width) as f32 / rows as f32;
            let (turns, inside) = (distance * cutoff, distance / half);
            let sine = sin_pi(turns - (turns * 0.5).round_ties_even() * 2.0);
            let sinc = turns.simd_eq(0.0).select(one, sine / (turns * std::f32::consts::PI));
            weights.0 = *(sinc * bessel((-inside).mul_add(inside, 1.0)) / bessel(one) * cutoff);
        }
        Self { width, row_bits, table: table.into() }
    }

    /// How many frames it reads.
    pub fn taps(&self) -> usize {
        self.width * LANES
    }

    /// How many of them come before the frame at or before the position.
    pub fn before(&self) -> usize {
        self.taps() / 2 - 1
    }

    /// Terms whose sum is the value at a fraction of a frame, in units of 2⁻³², from a window of
    /// [`taps`](Self::taps) frames. `CHANNELS` are interleaved in it, and are 1 or 2.
    #[inline(always)]
    pub fn terms<S: Simd, const CHANNELS: usize>(
        &self,
        simd: S,
        window: &[f32],
        fraction: u32,
    ) -> [Floats<S>; CHANNELS] {
        let rows = &self.table[(fraction >> (32 - self.row_bits)) as usize * self.width..]
            [..2 * self.width];
        weigh(simd, rows, (fraction << self.row_bits >> 8) as f32 / PARTS, window)
    }

    /// Sixteen values of a window that is read from `position` on, by `step`. Both have 32 bits of
    /// fraction, and the position is that of the first tap.
    #[inline(always)]
    pub fn run<S: Simd, const CHANNELS: usize>(
        &self,
        simd: S,
        window: &[f32],
        position: i64,
        step: i64,
    ) -> [Floats<S>; CHANNELS] {
        // With the usual size as constants, the loops over a row and most bounds checks go.
        match (self.width, self.row_bits) {
            (3, ROW_BITS) => self.run_sized(simd, (3, ROW_BITS), window, position, step),
            size => self.run_sized(simd, size, window, position, step),
        }
    }

    #[inline(always)]
    fn run_sized<S: Simd, const CHANNELS: usize>(
        &self,
        simd: S,
        (width, row_bits): (usize, u32),
        window: &[f32],
        mut position: i64,
        step: i64,
    ) -> [Floats<S>; CHANNELS] {
        let table = &self.table[..((1 << row_bits) + 1) * width];
        let fractions = Words::from_fn(simd, |lane| lane as u32) * step as u32 + position as u32;
        let parts =
            *((fractions << row_bits >> 8).cast_signed().to_float::<Floats<S>>() * PARTS.recip());
        let mut quarters = [[Floats::splat(simd, 0.0); CHANNELS]; 4];
        for (quarter, parts) in quarters.iter_mut().zip(parts.as_chunks::<4>().0) {
            let mut terms = [*quarter; 4];
            for (terms, &part) in terms.iter_mut().zip(parts) {
                let rows =
                    &table[(position as u32 >> (32 - row_bits)) as usize * width..][..2 * width];
                let first = (position >> 32) as u32 as usize * CHANNELS;
                *terms = weigh(simd, rows, part, &window[first..first + width * LANES * CHANNELS]);
                position += step;
            }
            *quarter = fold_four(terms);
        }
        fold_four(quarters)
    }
}

/// Multiplies a window by the weights that are `part` of the way from the first of two rows to the second.
#[inline(always)]
fn weigh<S: Simd, const CHANNELS: usize>(
    simd: S,
    rows: &[Wide],
    part: f32,
    window: &[f32],
) -> [Floats<S>; CHANNELS] {
    let (near, far) = rows.split_at(rows.len() / 2);
    let vectors = window[..near.len() * LANES * CHANNELS].chunks_exact(LANES * CHANNELS);
    let mut sums = [Floats::splat(simd, 0.0); CHANNELS];
    for ((near, far), frames) in near.iter().zip(far).zip(vectors) {
        let weights = (load(simd, far) - load(simd, near)).mul_add(part, load(simd, near));
        for (sum, side) in sums.iter_mut().zip(&split::<S, CHANNELS>(simd, frames)) {
            *sum = weights.mul_add(*side, *sum);
        }
    }
    sums
}

/// Each channel of the first sixteen frames, of 1 or 2 interleaved channels.
#[inline(always)]
pub fn split<S: Simd, const CHANNELS: usize>(simd: S, frames: &[f32]) -> [Floats<S>; CHANNELS] {
    let mut sides = [Floats::from_slice(simd, &frames[..LANES]); CHANNELS];
    if let [left, right] = &mut sides[..] {
        (*left, *right) = left.deinterleave(Floats::from_slice(simd, &frames[LANES..2 * LANES]));
    }
    sides
}

/// Shrinks each of four vectors to a quarter, by adding neighbours, and lays them end to end.
#[inline(always)]
fn fold_four<S: Simd, const CHANNELS: usize>(
    [mut a, b, c, d]: [[Floats<S>; CHANNELS]; 4],
) -> [Floats<S>; CHANNELS] {
    #[inline(always)]
    fn fold_two<S: Simd>(a: Floats<S>, b: Floats<S>) -> Floats<S> {
        let (even, odd) = a.deinterleave(b);
        even + odd
    }
    for channel in 0..CHANNELS {
        a[channel] = fold_two(fold_two(a[channel], b[channel]), fold_two(c[channel], d[channel]));
    }
    a
}

/// The sum of each vector, which takes a third of the work of summing each alone.
#[inline(always)]
pub fn sum_each<S: Simd>(terms: [Floats<S>; LANES]) -> Floats<S> {
    let mut quarters = [[terms[0]]; 4];
    for (quarter, &[a, b, c, d]) in quarters.iter_mut().zip(terms.as_chunks().0) {
        *quarter = fold_four([[a], [b], [c], [d]]);
    }
    fold_four(quarters)[0]
}

/// I₀(β√x), by its power series.
#[inline(always)]
fn bessel<S: Simd>(x: Floats<S>) -> Floats<S> {
    let mut sum = Floats::splat(x.simd, 1.0);
    for k in (1..20).rev() {
        sum = (x * (0.5 * KAISER_BETA / k as f32).powi(2)).mul_add(sum, 1.0);
    }
    sum
}
