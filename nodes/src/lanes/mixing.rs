//! The passes on the way into a program, and between its output and its buses.

use fearless_simd::{Level, Simd, dispatch, mask32x16, prelude::*};
use triveni_vruta::graph::{Lanes, Output, Wide};

use super::io::{Floats, Words, load};

/// Gives every lane of `alone` one lane of a batch's state.
pub fn spread(level: Level, state: &[Wide], lane: usize, alone: &mut [Wide]) {
    #[inline(always)]
    fn splat<S: Simd>(simd: S, state: &[Wide], lane: usize, alone: &mut [Wide]) {
        for (to, from) in alone.iter_mut().zip(state) {
            to.0 = *Floats::splat(simd, from.0[lane]);
        }
    }
    dispatch!(level, simd => splat(simd, state, lane, alone));
}

/// The lanes that hold NaN or infinity on any frame of any channel.
pub fn not_finite<'a>(level: Level, channels: impl Iterator<Item = Output<'a>>) -> Lanes {
    #[inline(always)]
    fn scan<'a, S: Simd>(simd: S, channels: impl Iterator<Item = Output<'a>>) -> Lanes {
        // With the sign shifted out, those are the largest bit patterns.
        let (mut largest, mut peak, mut scanned) =
            (Words::splat(simd, 0), Words::splat(simd, 0), &[][..]);
        for Output(signal, gain) in channels {
            let [gain] = gain else {
                for (frame, gain) in signal.iter().zip(gain) {
                    largest = largest.max((load(simd, frame) * load(simd, gain)).to_bits() << 1);
                }
                continue;
            };
            // The channels of a panned voice differ only in their gains.
            if !std::ptr::eq(scanned, signal) {
                (scanned, peak) = (signal, Words::splat(simd, 0));
                for frame in signal {
                    peak = peak.max(load(simd, frame).to_bits() << 1);
                }
            }
            largest = largest.max((Floats::from_bits(peak >> 1) * load(simd, gain)).to_bits() << 1);
        }
        Lanes(largest.simd_ge(f32::INFINITY.to_bits() << 1).to_bitmask() as u16)
    }
    dispatch!(level, simd => scan(simd, channels))
}

/// Writes a lone voice's samples, and says whether they are all finite.
pub fn multiply(level: Level, Output(signal, gain): Output<'_>, samples: &mut [f32]) -> bool {
    #[inline(always)]
    fn write<S: Simd>(simd: S, signal: &[Wide], gain: &[Wide], samples: &mut [f32]) -> bool {
        let ((vectors, rest), mut largest) = (samples.as_chunks_mut(), Words::splat(simd, 0));
        let (last_signal, last_gain) = (signal.len() - 1, gain.len() - 1);
        let product = |index: usize| {
            load(simd, &signal[index.min(last_signal)]) * load(simd, &gain[index.min(last_gain)])
        };
        for (index, vector) in vectors.iter_mut().enumerate() {
            *vector = *product(index);
            largest = largest.max(product(index).to_bits() << 1);
        }
        if !rest.is_empty() {
            let (last, inside) =
                (product(vectors.len()), mask32x16::from_bitmask(simd, (1 << rest.len()) - 1));
            rest.copy_from_slice(&last.as_slice()[..rest.len()]);
            largest = inside.select(largest.max(last.to_bits() << 1), largest);
        }
        largest.simd_lt(f32::INFINITY.to_bits() << 1).all_true()
    }
    dispatch!(level, simd => write(simd, signal, gain, samples))
}

/// Adds some lanes, times `scale`, to `sums`. A signal's product with its gain is rounded before it is added,
/// so equal and opposite voices cancel if `scale` is a power of two.
pub fn add(
    level: Level,
    lanes: Lanes,
    scale: f32,
    Output(signal, gain): Output<'_>,
    sums: &mut [Wide],
) {
    #[inline(always)]
    fn add_lanes<S: Simd>(
        simd: S,
        lanes: Lanes,
        scale: f32,
        signal: &[Wide],
        gain: &[Wide],
        sums: &mut [Wide],
    ) {
        let chosen = mask32x16::from_bitmask(simd, lanes.0.into());
        match (signal, gain) {
            ([signal], [gain]) => {
                let value = load(simd, signal) * load(simd, gain) * scale;
                for sum in sums {
                    sum.0 = *chosen.select(load(simd, sum) + value, load(simd, sum));
                }
            }
            (_, [gain]) => {
                let gain = load(simd, gain) * scale;
                for (sum, frame) in sums.iter_mut().zip(signal) {
                    sum.0 =
                        *chosen.select(load(simd, sum) + load(simd, frame) * gain, load(simd, sum));
                }
            }
            _ => {
                for ((sum, frame), gain) in sums.iter_mut().zip(signal).zip(gain) {
                    let value = load(simd, frame) * load(simd, gain);
                    sum.0 = *chosen.select(value.mul_add(scale, load(simd, sum)), load(simd, sum));
                }
            }
        }
    }
    dispatch!(level, simd => add_lanes(simd, lanes, scale, signal, gain, sums));
}
