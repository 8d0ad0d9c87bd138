//! Writing 32-bit float WAV files.

use std::fs::File;
use std::io::BufWriter;
use std::path::{Path, PathBuf};

use hound::{SampleFormat, WavSpec, WavWriter};

/// A WAV file could not be written.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {path:?}: {cause}")]
pub struct WavError {
    path: PathBuf,
    cause: hound::Error,
}

/// A WAV file that is being written.
pub struct WavFile {
    path: PathBuf,
    writer: WavWriter<BufWriter<File>>,
}

impl WavFile {
    /// The most samples, of all channels together, that the format's 32-bit sizes allow.
    pub const MAX_SAMPLES: u64 = (u32::MAX as u64 - 1024) / 4;

    /// Creates or replaces the file.
    pub fn create(path: &Path, rate: u32, channels: u16) -> Result<Self, WavError> {
        let spec = WavSpec {
            channels,
            sample_rate: rate,
            bits_per_sample: 32,
            sample_format: SampleFormat::Float,
        };
        let file = File::create(path).map_err(hound::Error::from);
        match file.and_then(|file| WavWriter::new(BufWriter::with_capacity(1 << 18, file), spec)) {
            Ok(writer) => Ok(Self { path: path.into(), writer }),
            Err(cause) => Err(WavError { path: path.into(), cause }),
        }
    }

    /// Appends interleaved frames.
    pub fn write(&mut self, samples: &[f32]) -> Result<(), WavError> {
        let written = samples.iter().try_for_each(|&sample| self.writer.write_sample(sample));
        written.map_err(|cause| WavError { path: self.path.clone(), cause })
    }

    /// Brings the header up to date, so that the file is whole as it stands.
    pub fn flush(&mut self) -> Result<(), WavError> {
        self.writer.flush().map_err(|cause| WavError { path: self.path.clone(), cause })
    }
}
