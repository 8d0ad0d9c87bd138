//! The header of a Core Audio file.

use std::io;

use super::adpcm::Adpcm;
use super::blocks::{Codec, Layout};
use super::input::{Input, MAX_CHUNKS, field};
use super::pcm::{Order, Pcm};
use super::{Content, check_shape, missing_chunk};

pub(super) fn parse(input: &mut Input) -> io::Result<Content> {
    // The format puts the description first.
    if &input.padded(8)? != b"desc" || input.len < 52 {
        return Err(missing_chunk("description"));
    }
    let description = input.padded::<32>(20)?;
    let rate = f64::from_be_bytes(field(&description, 0));
    let [flags, packet_bytes, channels] =
        [12, 16, 24].map(|at| u32::from_be_bytes(field(&description, at)) as usize);
    check_shape(rate, channels)?;
    let order = if flags & 2 == 0 { Order::Big } else { Order::Little };
    let codec = match &description[8..12] {
        b"lpcm" if flags & 1 == 0 => Codec::Pcm(Pcm::integer(packet_bytes / channels, order)?),
        b"lpcm" => Codec::Pcm(Pcm::float(packet_bytes / channels, order)?),
        b"alaw" => Codec::Pcm(Pcm::ALaw),
        b"ulaw" => Codec::Pcm(Pcm::MuLaw),
        b"ima4" => Codec::quicktime(channels),
        b"ms\0\x02" => Codec::Adpcm(Adpcm::Microsoft, packet_bytes),
        b"ms\0\x11" => Codec::Adpcm(Adpcm::Ima, packet_bytes),
        _ => return Ok(Content::Packets),
    };
    let mut at = 8_u64;
    for _ in 0..MAX_CHUNKS {
        let body = at.saturating_add(12);
        if body > input.len {
            break;
        }
        let head = input.padded::<12>(at)?;
        let size = u64::from_be_bytes(field(&head, 4));
        if &head[..4] == b"data" {
            // The sound follows a four-byte edit count. A size of -1 means "to the end".
            let (start, bytes) = (body + 4, size.checked_sub(4).filter(|_| size != u64::MAX));
            let layout = Layout { rate, channels, codec, start, bytes, frames: None };
            return Ok(Content::Blocks(layout));
        }
        at = body.saturating_add(size);
    }
    Err(missing_chunk("data"))
}
