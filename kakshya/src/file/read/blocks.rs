//! Streams sound that lies in blocks of one size, so that the file's length gives its frames.

use std::io;

use super::adpcm::{Adpcm, Ima, QUICKTIME_BYTES};
use super::input::Input;
use super::pcm::Pcm;
use super::{Flaw, Info, Source, check_shape, refusal};

/// About how many bytes are read at a time.
const BATCH: usize = 1 << 16;

#[derive(Clone, Copy)]
pub(super) enum Codec {
    Pcm(Pcm),
    /// With the size of a block in bytes.
    Adpcm(Adpcm, usize),
}

impl Codec {
    pub fn quicktime(channels: usize) -> Self {
        Self::Adpcm(Adpcm::QuickTime, QUICKTIME_BYTES.saturating_mul(channels))
    }
}

/// A header's claims, not yet checked against the file.
pub(super) struct Layout {
    pub rate: f64,
    pub channels: usize,
    pub codec: Codec,
    pub start: u64,
    /// `None` runs to the end of the file.
    pub bytes: Option<u64>,
    /// The frames before the padding in the last block.
    pub frames: Option<u64>,
}

pub(super) struct Blocks {
    input: Input,
    layout: Layout,
    block_bytes: usize,
    block_frames: u64,
    /// The bytes and frames that the file really has.
    bytes: u64,
    frames: u64,
    next_block: u64,
    raw: Vec<u8>,
    states: Vec<Ima>,
    flaw: Option<Flaw>,
}

impl Blocks {
    pub fn new(input: Input, layout: Layout) -> io::Result<Self> {
        let channels = layout.channels;
        check_shape(layout.rate, channels)?;
        let present = input.len.saturating_sub(layout.start);
        let bytes = layout.bytes.unwrap_or(present).min(present);
        let (block_bytes, block_frames, spare_frames) = match layout.codec {
            Codec::Pcm(pcm) => (pcm.bytes() * channels, 1, 0),
            Codec::Adpcm(adpcm, size) => {
                let spare = bytes.checked_rem(size as u64).unwrap_or(0) as usize;
                (size, adpcm.frames(size, channels) as u64, adpcm.frames(spare, channels) as u64)
            }
        };
        if block_frames == 0 {
            return Err(refusal("its header is damaged: a block is too small to hold a frame"));
        }
        let held = bytes / block_bytes as u64 * block_frames + spare_frames;
        // A count that does not end in the last block is a placeholder or a mistake.
        let frames = layout.frames.filter(|&n| n <= held && held - n < block_frames);
        Ok(Self {
            flaw: layout.bytes.is_some_and(|claimed| claimed > present).then_some(Flaw::Cut),
            input,
            layout,
            block_bytes,
            block_frames,
            bytes,
            frames: frames.unwrap_or(held),
            next_block: 0,
            raw: Vec::new(),
            states: vec![Ima::default(); channels],
        })
    }
}

impl Source for Blocks {
    fn info(&self) -> Info {
        let Layout { rate, channels, .. } = self.layout;
        Info { rate, channels, frames: Some(self.frames), exact: true }
    }

    fn decode(&mut self, block: &mut Vec<f32>) -> io::Result<()> {
        let Layout { channels, codec, start, .. } = self.layout;
        let frames_left = self.frames.saturating_sub(self.next_block * self.block_frames);
        if frames_left == 0 {
            return Ok(());
        }
        let offset = self.next_block * self.block_bytes as u64;
        let blocks = BATCH.div_ceil(self.block_bytes);
        let count = (self.bytes - offset).min((blocks * self.block_bytes) as u64) as usize;
        self.input.read(start + offset, count, &mut self.raw)?;
        if self.raw.len() < count {
            self.flaw = Some(Flaw::Cut);
        }
        match codec {
            Codec::Pcm(pcm) => pcm.decode(&self.raw, block),
            Codec::Adpcm(adpcm, size) => {
                self.raw.chunks(size).for_each(|raw| adpcm.decode(raw, &mut self.states, block));
            }
        }
        block.truncate(frames_left.min((block.len() / channels) as u64) as usize * channels);
        self.next_block += blocks as u64;
        Ok(())
    }

    fn jump(&mut self, from: u64, to: u64) -> io::Result<Option<u64>> {
        self.next_block = match self.layout.codec {
            // These blocks depend on the ones before them.
            Codec::Adpcm(Adpcm::QuickTime, _) if to >= from => return Ok(None),
            Codec::Adpcm(Adpcm::QuickTime, _) => 0,
            _ => to.min(self.frames) / self.block_frames,
        };
        self.states.fill(Ima::default());
        Ok(Some(self.next_block * self.block_frames))
    }

    fn flaw(&self) -> Option<Flaw> {
        self.flaw
    }
}
