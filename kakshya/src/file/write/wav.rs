//! Writes WAV, keeping room in the header to turn it into RF64.

use std::io;

use super::Encoder;
use super::dither::Dither;
use super::output::Output;

/// About how many bytes are gathered for each write to the file.
const BATCH: usize = 1 << 16;
/// The size of the `ds64` chunk's body, and of the `JUNK` that keeps its place.
const DS64_BYTES: usize = 28;
/// An extensible WAV names its codec by a GUID: the two-byte format tag, then these bytes.
const GUID_TAIL: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xAA, 0, 0x38, 0x9B, 0x71];

pub(super) struct Wav {
    rate: u32,
    channels: u16,
    /// 32 means float.
    bits: u16,
    dither: Dither,
    data_start: u64,
    pending: Vec<u8>,
}

impl Wav {
    pub fn start(output: &mut Output, rate: u32, channels: u16, bits: u16) -> io::Result<Self> {
        let dither = Dither::new(bits);
        let mut wav = Self { rate, channels, bits, dither, data_start: 0, pending: Vec::new() };
        wav.data_start = wav.header(0).len() as u64;
        output.append(&wav.header(0))?;
        Ok(wav)
    }

    fn frame_bytes(&self) -> u16 {
        self.channels * self.bits / 8
    }

    fn header(&self, data_bytes: u64) -> Vec<u8> {
        let frames = data_bytes / u64::from(self.frame_bytes());
        let riff_bytes = (self.data_start + data_bytes.next_multiple_of(2)).saturating_sub(8);
        let is_long = riff_bytes >= u64::from(u32::MAX);
        let short = |size: u64| if is_long { u32::MAX } else { size as u32 }.to_le_bytes();

        let mut header =
            [if is_long { *b"RF64" } else { *b"RIFF" }, short(riff_bytes), *b"WAVE"].concat();
        let mut chunk = |name: &[u8; 4], body: &[u8]| {
            header.extend([name, &(body.len() as u32).to_le_bytes(), body].concat());
        };
        if is_long {
            let sizes = [riff_bytes, data_bytes, frames, 0].map(u64::to_le_bytes);
            chunk(b"ds64", &sizes.as_flattened()[..DS64_BYTES]);
        } else {
            chunk(b"JUNK", &[0; DS64_BYTES]);
        }
        chunk(b"fmt ", &self.format());
        if self.bits == 32 {
            chunk(b"fact", &short(frames));
        }
        header.extend([*b"data", short(data_bytes)].as_flattened());
        header
    }

    fn format(&self) -> Vec<u8> {
        let tag: u16 = match (self.bits, self.channels) {
            // Never extensible, because sox warns about an extensible float file.
            (32, _) => 3,
            (16, 1 | 2) => 1,
            _ => 0xFFFE,
        };
        let mut format = [tag, self.channels].map(u16::to_le_bytes).concat();
        format.extend(self.rate.to_le_bytes());
        format.extend((self.rate * u32::from(self.frame_bytes())).to_le_bytes());
        format.extend([self.frame_bytes(), self.bits].map(u16::to_le_bytes).as_flattened());
        if tag == 3 {
            format.extend([0, 0]);
        } else if tag == 0xFFFE {
            // Beyond stereo, nothing is known about where the speakers stand.
            let speakers = match self.channels {
                1 => 0b100,
                2 => 0b011,
                _ => 0,
            };
            format.extend([22, self.bits, speakers, 0, 1].map(u16::to_le_bytes).as_flattened());
            format.extend(GUID_TAIL);
        }
        format
    }

    fn spill(&mut self, output: &mut Output) -> io::Result<()> {
        let result = output.append(&self.pending);
        self.pending.clear();
        result
    }
}

impl Encoder for Wav {
    fn write(&mut self, output: &mut Output, interleaved: &[f32]) -> io::Result<()> {
        let frames = BATCH.div_ceil(self.frame_bytes().into());
        for samples in interleaved.chunks(frames * usize::from(self.channels)) {
            let mut integer = |sample| self.dither.quantise(sample).to_le_bytes();
            match self.bits {
                16 => pack::<2>(samples, &mut self.pending, &mut integer),
                24 => pack::<3>(samples, &mut self.pending, &mut integer),
                _ => pack::<4>(samples, &mut self.pending, f32::to_le_bytes),
            }
            if self.pending.len() >= BATCH {
                self.spill(output)?;
            }
        }
        Ok(())
    }

    fn flush(&mut self, output: &mut Output) -> io::Result<()> {
        let spilled = self.spill(output);
        let data_bytes = output.end - self.data_start;
        let padded = output.set_tail(&[0][..(data_bytes % 2) as usize]);
        spilled.and(padded).and(output.set_header(&self.header(data_bytes)))
    }
}

/// Appends the low `N` bytes of each sample's `word`.
fn pack<const N: usize>(samples: &[f32], out: &mut Vec<u8>, mut word: impl FnMut(f32) -> [u8; 4]) {
    let start = out.len();
    out.resize(start + samples.len() * N, 0);
    for (bytes, &sample) in out[start..].as_chunks_mut::<N>().0.iter_mut().zip(samples) {
        bytes.copy_from_slice(&word(sample)[..N]);
    }
}

// Unix file systems store the skipped 4 GB as a hole.
#[cfg(all(test, unix))]
mod tests {
    use std::io::Read;
    use std::process::Command;

    use crate::file::{Encoding, SoundReader, SoundWriter};

    #[test]
    fn a_wav_becomes_rf64_past_4_gb() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("long.wav");
        let magic = || {
            let mut magic = [0; 4];
            std::fs::File::open(&path).unwrap().read_exact(&mut magic).unwrap();
            magic
        };
        let skipped = (1 << 29) - 100;
        let mut writer = SoundWriter::create(&path, 48_000, 2, Encoding::WavFloat).unwrap();
        writer.output.end += skipped * 8;
        writer.write(&[0.25, -0.25]).unwrap();
        writer.flush().unwrap();
        assert_eq!(&magic(), b"RIFF");
        writer.write(&[0.5; 400]).unwrap();
        writer.finish().unwrap();
        assert_eq!(&magic(), b"RF64");

        let mut reader = SoundReader::open(&path).unwrap();
        assert_eq!(reader.frames_hint(), Some(skipped + 201));
        reader.seek(skipped).unwrap();
        let mut end = [0.0; 500];
        assert_eq!(reader.read(&mut end).unwrap(), 201);
        assert_eq!((end[0], end[1], end[401], reader.warning()), (0.25, -0.25, 0.5, None));

        let query = "-v error -show_entries stream=duration_ts -of csv=p=0".split(' ');
        let probe = Command::new("ffprobe").args(query).arg(&path).output().expect("ffprobe runs");
        assert_eq!(String::from_utf8_lossy(&probe.stdout).trim(), (skipped + 201).to_string());
    }
}
