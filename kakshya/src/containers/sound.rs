//! A sound in memory.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::sound_shape;
use crate::data::{Data, MAX_NUMBERS, Shape, Shaped};
use crate::file::{Encoding, FileError, SoundReader, SoundWriter};

const MAX_CHANNELS: usize = 64;
/// A file of unknown length is read this many frames at a time.
const BLOCK: usize = 16_384;

/// Samples that cannot be a sound.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct SoundError(pub(super) String);

pub(super) fn check(samples: usize, channels: usize, rate: f64) -> Result<(), SoundError> {
    Err(SoundError(match () {
        () if !(1..=MAX_CHANNELS).contains(&channels) => {
            format!("a sound has 1 to {MAX_CHANNELS} channels, not {channels}")
        }
        () if !(rate.is_normal() && rate > 0.0) => {
            format!("a sound's rate must be finite and above zero, not {rate}")
        }
        () if !samples.is_multiple_of(channels) => {
            format!("{samples} samples are not whole frames of {channels} channels")
        }
        () if samples > MAX_NUMBERS => format!(
            "a sound in memory holds at most {MAX_NUMBERS} samples; open a longer one as a SoundStream"
        ),
        () => return Ok(()),
    }))
}

/// A sound in memory, as interleaved floats. It never changes, so clones share it.
#[derive(Clone, PartialEq)]
pub struct Sound {
    data: Arc<Data>,
    channels: usize,
    rate: f64,
    warning: Option<Arc<str>>,
}

impl Sound {
    /// A sound from interleaved samples.
    pub fn new(samples: Vec<f32>, channels: usize, rate: f64) -> Result<Self, SoundError> {
        check(samples.len(), channels, rate)?;
        let shape = sound_shape(samples.len() / channels, channels, rate);
        Ok(Self::rebuild(Data::shaped(samples, shape)))
    }

    /// Reads a whole file, whose format is known by its content. It blocks, so do it in `compose` or
    /// in a background job. A file that is cut short gives what it has, with a [`warning`](Self::warning).
    pub fn load(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let (path, mut samples) = (path.as_ref(), Vec::new());
        let mut reader = SoundReader::open(path)?;
        let (channels, rate) = (reader.channels(), reader.rate());
        let refused = |cause: &dyn fmt::Display| FileError::new(path, cause);
        let mut room = reader.frames_hint().filter(|_| reader.is_hint_exact()).unwrap_or(0);
        let mut block = vec![0.0; BLOCK * channels];
        loop {
            let frames = reader.read(&mut block)?;
            let read = &block[..frames * channels];
            let more = usize::try_from(std::mem::take(&mut room)).unwrap_or(usize::MAX);
            let more = (more.min(MAX_NUMBERS / channels + 1) * channels).max(read.len());
            check(samples.len() + more, channels, rate).map_err(|cause| refused(&cause))?;
            samples.try_reserve(more).map_err(|cause| refused(&cause))?;
            samples.extend_from_slice(read);
            if read.is_empty() {
                break;
            }
        }
        samples.shrink_to_fit();
        let sound = Self::new(samples, channels, rate).map_err(|cause| refused(&cause))?;
        Ok(Self { warning: reader.warning().map(Arc::from), ..sound })
    }

    /// Creates or replaces a file. Its rate is the nearest whole number.
    pub fn save(&self, path: impl AsRef<Path>, encoding: Encoding) -> Result<(), FileError> {
        let mut writer = SoundWriter::create(
            path.as_ref(),
            self.rate.round() as u32,
            self.channels as u16,
            encoding,
        )?;
        self.samples().chunks(BLOCK * self.channels).try_for_each(|block| writer.write(block))?;
        writer.finish()
    }

    /// Its samples, interleaved.
    pub fn samples(&self) -> &[f32] {
        self.data.floats()
    }

    /// How many channels it has.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// How many frames it has.
    pub fn frames(&self) -> usize {
        self.samples().len() / self.channels
    }

    /// Frames per second.
    pub fn rate(&self) -> f64 {
        self.rate
    }

    /// How long it lasts.
    pub fn seconds(&self) -> f64 {
        self.frames() as f64 / self.rate
    }

    /// What was wrong with its file, if it was cut short or damaged.
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }

    /// Its data, for views, matrices and bytes.
    pub fn data(&self) -> &Data {
        &self.data
    }
}

impl Shaped for Sound {
    type Owned = Self;

    fn shape(&self) -> Shape {
        self.data.shape()
    }

    fn read(&self, ranges: &[Range<usize>]) -> Cow<'_, [f32]> {
        self.data.read(ranges)
    }

    #[track_caller]
    fn rebuild(data: Data) -> Self {
        let shape = data.shape();
        let (channels, rate) = (shape.dimensions[1].size, shape.rate);
        if let Err(error) = check(0, channels, rate) {
            panic!("{error}");
        }
        Self { data: Arc::new(data.upright()), channels, rate, warning: None }
    }
}

impl fmt::Debug for Sound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "a sound of {} frames, {} channels, {} Hz",
            self.frames(),
            self.channels,
            self.rate
        )
    }
}
