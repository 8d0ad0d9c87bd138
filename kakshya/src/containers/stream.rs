//! A sound that stays on disk.

use std::borrow::Cow;
use std::cell::RefCell;
use std::ops::Range;
use std::path::Path;

use super::{Sound, sound_shape};
use crate::data::{Data, Shape, Shaped};
use crate::file::{FileError, SoundReader};

/// A sound file of any length, of which only the parts asked for are read. Reading blocks, so it is
/// for `compose` and background jobs.
///
/// Statistics, RMS and peak go through it in pieces. Other operations read all that they are given,
/// so give them a [`segment`](Shaped::segment).
pub struct SoundStream {
    cursor: RefCell<Cursor>,
    shape: Shape,
}

struct Cursor {
    reader: SoundReader,
    /// The next frame that the reader will give, unless a read has failed.
    frame: Option<usize>,
    warning: Option<String>,
}

impl SoundStream {
    /// Opens a file. One whose length cannot be trusted is read through once, to measure it.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let mut reader = SoundReader::open(path.as_ref())?;
        let mut frames =
            reader.frames_hint().filter(|_| reader.is_hint_exact()).unwrap_or(0) as usize;
        // Reading to the end also finds out whether the file is cut short.
        reader.seek(frames as u64)?;
        let mut block = vec![0.0; 4096 * reader.channels()];
        while let read @ 1.. = reader.read(&mut block)? {
            frames += read;
        }
        let (shape, warning) = (
            sound_shape(frames, reader.channels(), reader.rate()),
            reader.warning().map(Into::into),
        );
        Ok(Self { cursor: RefCell::new(Cursor { reader, frame: Some(frames), warning }), shape })
    }

    /// How many frames it has.
    pub fn frames(&self) -> usize {
        self.shape.axis().size
    }

    /// What is wrong with the file: it is cut short or damaged, or a part could not be read since it
    /// was opened, and was taken as silence.
    pub fn warning(&self) -> Option<String> {
        self.cursor.borrow().warning.clone()
    }
}

impl Shaped for SoundStream {
    type Owned = Sound;

    fn shape(&self) -> Shape {
        self.shape.clone()
    }

    fn read(&self, ranges: &[Range<usize>]) -> Cow<'_, [f32]> {
        let (Cursor { reader, frame, warning }, frames) =
            (&mut *self.cursor.borrow_mut(), &ranges[0]);
        let channels = reader.channels();
        let mut samples = vec![0.0; frames.len() * channels];
        let placed = if frame.take() == Some(frames.start) {
            Ok(())
        } else {
            reader.seek(frames.start as u64)
        };
        match placed.and_then(|()| reader.read(&mut samples)) {
            Ok(read) if read == frames.len() => *frame = Some(frames.end),
            Ok(_) => {
                *warning = Some(reader.warning().unwrap_or("the file has become shorter").into())
            }
            Err(error) => *warning = Some(error.to_string()),
        }
        if ranges[1].len() < channels {
            samples = samples
                .chunks_exact(channels)
                .flat_map(|frame| &frame[ranges[1].clone()])
                .copied()
                .collect();
        }
        samples.into()
    }

    fn rebuild(data: Data) -> Sound {
        Sound::rebuild(data)
    }
}

impl std::fmt::Debug for SoundStream {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "a stream of {} frames", self.frames())
    }
}
