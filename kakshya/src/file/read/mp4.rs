//! The edit list of an MP4 track, which symphonia does not apply. It is what removes an AAC
//! encoder's lead-in.

use std::io;
use std::ops::Range;

use super::input::{Input, MAX_CHUNKS, field};

/// The time at which the sound of track `id` starts, in that track's own ticks.
pub(super) fn lead_in(input: &mut Input, id: u32) -> io::Result<u64> {
    let Some(mut movie) = find(input, 0..input.len, b"moov")? else { return Ok(0) };
    while let Some(track) = find(input, movie.clone(), b"trak")? {
        movie.start = track.end;
        let Some(header) = find(input, track.clone(), b"tkhd")? else { continue };
        let header = input.padded::<24>(header.start)?;
        if u32::from_be_bytes(field(&header, if header[0] == 1 { 20 } else { 12 })) != id {
            continue;
        }
        let Some(edits) = find(input, track, b"edts")? else { break };
        let Some(list) = find(input, edits, b"elst")? else { break };
        let list = input.padded::<48>(list.start)?;
        let count = u32::from_be_bytes(field(&list, 4)).min(2) as usize;
        let mut starts = (0..count).map(|edit| match list[0] {
            1 => i64::from_be_bytes(field(&list, 16 + 20 * edit)),
            _ => i32::from_be_bytes(field(&list, 12 + 12 * edit)).into(),
        });
        // A first edit that starts at -1 is a wait before the track, with no sound of its own.
        return Ok(starts.find_map(|start| u64::try_from(start).ok()).unwrap_or(0));
    }
    Ok(0)
}

/// The body of the first box called `name` among those that fill `within`.
fn find(input: &mut Input, within: Range<u64>, name: &[u8; 4]) -> io::Result<Option<Range<u64>>> {
    let mut at = within.start;
    for _ in 0..MAX_CHUNKS {
        let head = input.padded::<16>(at)?;
        let (lead, size) = match u32::from_be_bytes(field(&head, 0)) {
            0 => (8, u64::MAX),
            1 => (16, u64::from_be_bytes(field(&head, 8))),
            size => (8, size.into()),
        };
        let body = at + lead..at.saturating_add(size).min(within.end);
        if body.start > body.end {
            break;
        } else if &head[4..8] == name {
            return Ok(Some(body));
        }
        at = body.end;
    }
    Ok(None)
}
