//! Writes FLAC a frame at a time. flacenc compresses the frames; its own stream writer is not used
//! because it holds the whole file in memory.

use std::fmt::Display;
use std::io;

use flacenc::bitsink::ByteSink;
use flacenc::component::{BitRepr, StreamInfo};
use flacenc::config;
use flacenc::error::{Verified, Verify};
use flacenc::source::{Context, Fill, FrameBuf};

use super::Encoder;
use super::dither::Dither;
use super::output::Output;

pub(super) const MAX_CHANNELS: usize = 8;
pub(super) const MAX_RATE: u32 = 655_350;

const BLOCK_FRAMES: usize = 4096;
/// flacenc refuses rates above this.
const MAX_FLACENC_RATE: u32 = 96_000;
/// A rate that no frame header can spell, so that each one refers to the file's header instead.
const DEFERRED_RATE: u32 = 95_999;

pub(super) struct Flac {
    rate: u32,
    config: Verified<config::Encoder>,
    info: StreamInfo,
    dither: Dither,
    /// Less than a block of interleaved samples, between calls.
    pending: Vec<i32>,
    planar: FrameBuf,
    encoded: ByteSink,
    /// The count and checksum of the samples in whole blocks.
    written: Context,
}

impl Flac {
    pub fn start(output: &mut Output, rate: u32, channels: u16, bits: u16) -> io::Result<Self> {
        let frame_rate = if rate > MAX_FLACENC_RATE { DEFERRED_RATE } else { rate };
        let flac = Self {
            rate,
            config: config::Encoder::default().into_verified().map_err(|(_, why)| failure(why))?,
            info: StreamInfo::new(frame_rate as usize, channels.into(), bits.into())
                .map_err(failure)?,
            dither: Dither::new(bits),
            pending: Vec::new(),
            planar: FrameBuf::with_size(channels.into(), BLOCK_FRAMES).map_err(failure)?,
            encoded: ByteSink::new(),
            written: Context::new(bits.into(), channels.into()),
        };
        output.append(&flac.header(&flac.written))?;
        Ok(flac)
    }

    fn header(&self, content: &Context) -> Vec<u8> {
        // Zero stands for "unknown" in the length, the checksum and the frame sizes.
        let frames = Some(content.total_samples() as u64).filter(|&n| n < 1 << 36).unwrap_or(0);
        let checksum = if frames == 0 { [0; 16] } else { content.md5_digest() };
        let shape = u64::from(self.rate) << 44
            | (self.info.channels() as u64 - 1) << 41
            | (self.info.bits_per_sample() as u64 - 1) << 36
            | frames;
        let block = (BLOCK_FRAMES as u16).to_be_bytes();
        // One metadata block, marked as the last: the 34 bytes of STREAMINFO.
        let lead = b"fLaC\x80\0\0\x22".as_slice();
        [lead, &block, &block, &[0; 6], &shape.to_be_bytes(), &checksum].concat()
    }

    /// Compresses `pending` into `encoded`, and returns what the file holds once that is in it.
    fn encode(&mut self) -> io::Result<Context> {
        let number = self.written.total_samples() / BLOCK_FRAMES;
        let mut content = self.written.clone();
        (&mut self.planar, &mut content).fill_interleaved(&self.pending).map_err(failure)?;
        let frame =
            flacenc::encode_fixed_size_frame(&self.config, &self.planar, number, &self.info);
        self.encoded.clear();
        frame.map_err(failure)?.write(&mut self.encoded).map_err(failure)?;
        Ok(content)
    }

    /// Only a file's last block may be short, so this one is replaced if more sound comes.
    fn write_short_block(&mut self, output: &mut Output) -> io::Result<Context> {
        if self.pending.is_empty() {
            return output.set_tail(&[]).map(|()| self.written.clone());
        }
        let content = self.encode()?;
        output.set_tail(self.encoded.as_slice())?;
        Ok(content)
    }
}

impl Encoder for Flac {
    fn write(&mut self, output: &mut Output, mut interleaved: &[f32]) -> io::Result<()> {
        let block = BLOCK_FRAMES * self.info.channels();
        while !interleaved.is_empty() {
            let (now, later) =
                interleaved.split_at(interleaved.len().min(block - self.pending.len()));
            interleaved = later;
            self.pending.extend(now.iter().map(|&sample| self.dither.quantise(sample)));
            if self.pending.len() == block {
                let content = self.encode();
                self.pending.clear();
                self.written =
                    content.and_then(|c| output.append(self.encoded.as_slice()).map(|()| c))?;
            }
        }
        Ok(())
    }

    fn flush(&mut self, output: &mut Output) -> io::Result<()> {
        let content = self.write_short_block(output);
        let headed = output.set_header(&self.header(content.as_ref().unwrap_or(&self.written)));
        content.and(headed)
    }
}

fn failure(cause: impl Display) -> io::Error {
    io::Error::other(format!("the FLAC encoder failed: {cause}"))
}
