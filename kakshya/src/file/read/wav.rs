//! The header of a WAV file: RIFF, its big-endian twin RIFX, and RF64.

use std::io;

use super::adpcm::Adpcm;
use super::blocks::{Codec, Layout};
use super::input::{Input, MAX_CHUNKS, field, is_chunk_name, is_placeholder};
use super::pcm::{Order, Pcm};
use super::{Content, check_shape, missing_chunk, unknown_codec};

const EXTENSIBLE: u64 = 0xFFFE;

/// The RIFF size is never consulted: it is often wrong, and the file's length says the same.
pub(super) fn parse(input: &mut Input) -> io::Result<Content> {
    let order = if &input.padded(0)? == b"RIFX" { Order::Big } else { Order::Little };
    let (mut format, mut data, mut frames, mut long_size) = (None, None, None, None);
    let mut at = 12_u64;
    for _ in 0..MAX_CHUNKS {
        let body = at.saturating_add(8);
        if body > input.len || format.is_some() && data.is_some() {
            break;
        }
        let head = input.padded::<8>(at)?;
        let mut size = number(&head[4..], order);
        match &head[..4] {
            b"ds64" => long_size = Some(u64::from_le_bytes(input.padded(body + 8)?)),
            b"fact" => frames = Some(number(&input.padded::<4>(body)?, order)),
            b"fmt " if size >= 16 && body + 16 <= input.len => format = Some(body),
            b"data" => {
                size = long_size.filter(|_| size == u64::from(u32::MAX)).unwrap_or(size);
                data = Some((body, data_size(input, body, size, order)?));
            }
            _ => {}
        }
        at = input.next_chunk(body.saturating_add(size), size)?;
    }
    let format = input.padded::<26>(format.ok_or_else(|| missing_chunk("format"))?)?;
    let (start, bytes) = data.ok_or_else(|| missing_chunk("data"))?;

    let [tag, channels, align, bits] = [0, 2, 12, 14].map(|at| number(&format[at..][..2], order));
    let (channels, align, bits) = (channels as usize, align as usize, bits as usize);
    let rate = number(&format[4..8], order) as f64;
    check_shape(rate, channels)?;
    let least = bits.div_ceil(8);
    let roomy = align.is_multiple_of(channels) && (least..=4).contains(&(align / channels));
    let width = if roomy { align / channels } else { least };
    let codec = match if tag == EXTENSIBLE { number(&format[24..], order) } else { tag } {
        1 if width == 1 => Codec::Pcm(Pcm::U8),
        1 if (tag, bits, width) == (1, 24, 4) && order == Order::Little => Codec::Pcm(Pcm::I24In32),
        1 if width == 4
            && format[18..20] == [24, 0]
            && tag == EXTENSIBLE
            && is_low_aligned(input, start, bytes)? =>
        {
            Codec::Pcm(Pcm::I24In32)
        }
        1 => Codec::Pcm(Pcm::integer(width, order)?),
        2 => Codec::Adpcm(Adpcm::Microsoft, align),
        3 => Codec::Pcm(Pcm::float(width, order)?),
        6 => Codec::Pcm(Pcm::ALaw),
        7 => Codec::Pcm(Pcm::MuLaw),
        0x11 if bits == 4 => Codec::Adpcm(Adpcm::Ima, align),
        0x55 => {
            return Ok(Content::Mpeg(start..bytes.map_or(input.len, |n| start.saturating_add(n))));
        }
        other => return Err(unknown_codec(format_args!("WAV format {other:#06x}"))),
    };
    Ok(Content::Blocks(Layout { rate, channels, codec, start, bytes, frames }))
}

/// Whether 24-bit samples are in the low three bytes of four, as some recorders write them although
/// the extensible format says the top three. Then its padding is in use, and nothing is negative.
fn is_low_aligned(input: &mut Input, start: u64, bytes: Option<u64>) -> io::Result<bool> {
    let first = input.padded::<4096>(start)?;
    let (samples, _) =
        first[..bytes.map_or(4096, |bytes| bytes.min(4096) as usize)].as_chunks::<4>();
    let any = |test: fn(&[u8; 4]) -> bool| samples.iter().any(test);
    Ok(any(|sample| sample[0] != 0)
        && any(|sample| sample[2] >= 0x80)
        && !any(|sample| sample[3] != 0))
}

/// The size of the data chunk, or `None` if its writer never came back to fill it in.
fn data_size(input: &mut Input, body: u64, size: u64, order: Order) -> io::Result<Option<u64>> {
    let present = input.len - body;
    let unknown = if size == 0 {
        // A chunk that is truly empty is followed by another, or by nothing.
        let next = input.padded::<8>(body)?;
        !(is_chunk_name(&field::<4>(&next, 0)) && number(&next[4..], order) + 8 <= present)
    } else {
        size == u64::from(u32::MAX) || size > present && is_placeholder(size)
    };
    Ok((!unknown).then_some(size))
}

fn number(bytes: &[u8], order: Order) -> u64 {
    let push = |sum: u64, &byte: &u8| sum << 8 | u64::from(byte);
    match order {
        Order::Little => bytes.iter().rev().fold(0, push),
        Order::Big => bytes.iter().fold(0, push),
    }
}
