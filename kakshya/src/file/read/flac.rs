//! Recognises a FLAC file with no frames, which is valid but which symphonia refuses.

use std::io;

use super::Content;
use super::blocks::{Codec, Layout};
use super::input::{Input, MAX_CHUNKS};
use super::pcm::Pcm;

pub(super) fn parse(input: &mut Input) -> io::Result<Content> {
    let mut at = 4;
    for _ in 0..MAX_CHUNKS {
        let head = u32::from_be_bytes(input.padded(at)?);
        at += 4 + u64::from(head & 0xFF_FFFF);
        let is_last = head >> 31 == 1;
        if is_last && at == input.len {
            // 20 bits of rate, 3 of channels, 5 of depth and 36 of length.
            let shape = u64::from_be_bytes(input.padded(18)?);
            return Ok(Content::Blocks(Layout {
                rate: (shape >> 44) as f64,
                channels: (shape >> 41 & 7) as usize + 1,
                codec: Codec::Pcm(Pcm::I8),
                start: at,
                // A length above zero thus marks the file as cut.
                bytes: Some(shape & ((1 << 36) - 1)),
                frames: None,
            }));
        } else if is_last || at >= input.len {
            break;
        }
    }
    Ok(Content::Packets)
}
