//! Codecs that give each sample a fixed number of bytes.

use std::io;

use super::unknown_codec;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    Little,
    Big,
}

#[derive(Clone, Copy)]
pub(super) enum Pcm {
    U8,
    I8,
    I16(Order),
    I24(Order),
    /// 24 bits in the low three of four little-endian bytes, as ALSA records them.
    I24In32,
    I32(Order),
    I64(Order),
    F32(Order),
    F64(Order),
    ALaw,
    MuLaw,
}

impl Pcm {
    /// Signed integers. Depths between whole bytes fill their bytes from the top, so need no case.
    pub fn integer(bytes: usize, order: Order) -> io::Result<Self> {
        match bytes {
            1 => Ok(Self::I8),
            2 => Ok(Self::I16(order)),
            3 => Ok(Self::I24(order)),
            4 => Ok(Self::I32(order)),
            8 => Ok(Self::I64(order)),
            _ => Err(unknown_codec(format_args!("{bytes}-byte integers"))),
        }
    }

    pub fn float(bytes: usize, order: Order) -> io::Result<Self> {
        match bytes {
            4 => Ok(Self::F32(order)),
            8 => Ok(Self::F64(order)),
            _ => Err(unknown_codec(format_args!("{bytes}-byte floats"))),
        }
    }

    pub fn bytes(self) -> usize {
        match self {
            Self::U8 | Self::I8 | Self::ALaw | Self::MuLaw => 1,
            Self::I16(_) => 2,
            Self::I24(_) => 3,
            Self::I24In32 | Self::I32(_) | Self::F32(_) => 4,
            Self::I64(_) | Self::F64(_) => 8,
        }
    }

    pub fn decode(self, bytes: &[u8], out: &mut Vec<f32>) {
        use Order::Little;
        let full = |word| i32::from_le_bytes(word) as f32 / 2_147_483_648.0;
        match self {
            Self::U8 => convert(bytes, Little, out, |[a]| full([0, 0, 0, a ^ 0x80])),
            Self::I8 => convert(bytes, Little, out, |[a]| full([0, 0, 0, a])),
            Self::I16(order) => convert(bytes, order, out, |b| unit(i16::from_le_bytes(b).into())),
            Self::I24(order) => convert(bytes, order, out, |[a, b, c]| full([0, a, b, c])),
            Self::I24In32 => convert(bytes, Little, out, |[a, b, c, _]| full([0, a, b, c])),
            Self::I32(order) => convert(bytes, order, out, full),
            Self::I64(order) => {
                convert(bytes, order, out, |b| i64::from_le_bytes(b) as f32 / i64::MAX as f32);
            }
            Self::F32(order) => convert(bytes, order, out, f32::from_le_bytes),
            Self::F64(order) => convert(bytes, order, out, |b| f64::from_le_bytes(b) as f32),
            Self::ALaw => convert(bytes, Little, out, |[code]| a_law(code)),
            Self::MuLaw => convert(bytes, Little, out, |[code]| mu_law(code)),
        }
    }
}

/// Scales a 16-bit sample to full scale at 1.
pub(super) fn unit(sample: i32) -> f32 {
    sample as f32 / 32_768.0
}

/// Appends `sample` of each group of `N` bytes, which it gets in little-endian order.
fn convert<const N: usize>(
    bytes: &[u8],
    order: Order,
    out: &mut Vec<f32>,
    sample: impl Fn([u8; N]) -> f32,
) {
    let words = bytes.as_chunks::<N>().0.iter().copied();
    match order {
        Order::Little => out.extend(words.map(sample)),
        Order::Big => out.extend(words.map(|mut word| {
            word.reverse();
            sample(word)
        })),
    }
}

/// G.711: a sign, a three-bit segment and a four-bit step, with every other bit inverted.
fn a_law(code: u8) -> f32 {
    let code = i32::from(code ^ 0x55);
    let (segment, step) = (code >> 4 & 7, (code & 15) * 16 + 8);
    let size = if segment == 0 { step } else { (step + 256) << (segment - 1) };
    unit(if code & 0x80 == 0 { -size } else { size })
}

/// G.711: the same fields, all inverted, and biased so that the segments join.
fn mu_law(code: u8) -> f32 {
    const BIAS: i32 = 132;
    let code = i32::from(!code);
    let size = (((code & 15) * 8 + BIAS) << (code >> 4 & 7)) - BIAS;
    unit(if code & 0x80 == 0 { size } else { -size })
}
