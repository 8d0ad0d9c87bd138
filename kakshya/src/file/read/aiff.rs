//! The header of an AIFF or AIFC file.

use std::io;

use super::blocks::{Codec, Layout};
use super::input::{Input, MAX_CHUNKS, field, is_placeholder};
use super::pcm::Order::{Big, Little};
use super::pcm::Pcm;
use super::{Content, missing_chunk, unknown_codec};

pub(super) fn parse(input: &mut Input) -> io::Result<Content> {
    let is_aifc = &input.padded(8)? == b"AIFC";
    let (mut common, mut sound) = (None, None);
    let mut at = 12;
    for _ in 0..MAX_CHUNKS {
        let body = at + 8;
        if body > input.len || common.is_some() && sound.is_some() {
            break;
        }
        let head = input.padded::<12>(at)?;
        let size = u64::from(u32::from_be_bytes(field(&head, 4)));
        match &head[..4] {
            b"COMM" if size >= 18 && body + 18 <= input.len => {
                common = Some((input.padded::<22>(body)?, size));
            }
            b"SSND" => {
                let lead = 8 + u64::from(u32::from_be_bytes(field(&head, 8)));
                let unknown = size == 0 || body + size > input.len && is_placeholder(size);
                sound = Some((body + lead, (!unknown).then(|| size.saturating_sub(lead))));
            }
            _ => {}
        }
        at = input.next_chunk(body + size, size)?;
    }
    let (common, common_size) = common.ok_or_else(|| missing_chunk("COMM"))?;
    // The frame count is otherwise ignored: where it and the sound chunk differ, players follow
    // the chunk.
    let no_frames = common[2..6] == [0; 4];
    let (start, bytes) =
        sound.or(no_frames.then_some((0, Some(0)))).ok_or_else(|| missing_chunk("SSND"))?;

    let channels = usize::from(u16::from_be_bytes(field(&common, 0)));
    let width = usize::from(u16::from_be_bytes(field(&common, 6))).div_ceil(8);
    let name = if is_aifc && common_size >= 22 { field(&common, 18) } else { *b"NONE" };
    let codec = match &name.map(|letter| letter.to_ascii_lowercase()) {
        b"none" | b"twos" => Codec::Pcm(Pcm::integer(width, Big)?),
        b"sowt" => Codec::Pcm(Pcm::integer(width, Little)?),
        b"raw " => Codec::Pcm(Pcm::U8),
        b"in24" => Codec::Pcm(Pcm::I24(Big)),
        b"42ni" => Codec::Pcm(Pcm::I24(Little)),
        b"in32" => Codec::Pcm(Pcm::I32(Big)),
        b"23ni" => Codec::Pcm(Pcm::I32(Little)),
        b"fl32" => Codec::Pcm(Pcm::F32(Big)),
        b"fl64" => Codec::Pcm(Pcm::F64(Big)),
        b"alaw" => Codec::Pcm(Pcm::ALaw),
        b"ulaw" => Codec::Pcm(Pcm::MuLaw),
        b"ima4" => Codec::quicktime(channels),
        _ => return Err(unknown_codec(name.escape_ascii())),
    };
    let rate = extended(field(&common, 8));
    Ok(Content::Blocks(Layout { rate, channels, codec, start, bytes, frames: None }))
}

/// An 80-bit float: a sign, a 15-bit exponent and a 64-bit mantissa with its leading one written.
fn extended(bytes: [u8; 10]) -> f64 {
    let top = i16::from_be_bytes(field(&bytes, 0));
    let mantissa = u64::from_be_bytes(field(&bytes, 2)) as f64;
    let size = mantissa * 2_f64.powi(i32::from(top & i16::MAX) - 16_383 - 63);
    if top < 0 { -size } else { size }
}
