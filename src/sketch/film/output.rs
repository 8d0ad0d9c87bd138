//! One file, or one sequence of files, that pictures go to.

use std::fs;
use std::ops::Range;
use std::path::PathBuf;

use triveni_backends::picture::Still;
use triveni_backends::video::{Container, Dub, SoundFeed, VideoFormat, VideoWriter};
use triveni_vruta::LogLevel;

use crate::Result;
use crate::sketch::console::tell;
use crate::sketch::flags::{BadFlag, Flags};
use crate::sketch::targets::{Sequence, Target};

pub enum Output {
    LastFrame(PathBuf),
    EveryFrame(Sequence),
    Video(Box<VideoWriter>),
}

impl Output {
    /// The output for a target, unless that is a sound file.
    pub fn new(target: Target, flags: &Flags, rate: u32, channels: u16) -> Option<Result<Self>> {
        let video = |path: PathBuf, container| {
            let is_live = flags.render.is_empty();
            let format = VideoFormat { fps: flags.fps, rate, channels, is_live };
            let writer = VideoWriter::new(&path, container, format)?;
            let fits = flags.size.map_or(Ok(()), |size| writer.check_size(size));
            fits.map_err(|error| BadFlag(error.to_string()))?;
            Ok(Self::Video(Box::new(writer)))
        };
        Some(match target {
            Target::Sound(..) => return None,
            Target::LastFrame(path) => Ok(Self::LastFrame(path)),
            Target::EveryFrame(sequence) => Ok(Self::EveryFrame(sequence)),
            Target::Mp4(path) => video(path, Container::Mp4),
            Target::Webm(path) => video(path, Container::Webm),
        })
    }

    pub fn wants_every_frame(&self) -> bool {
        !matches!(self, Self::LastFrame(_))
    }

    pub fn sound(&self) -> Option<SoundFeed> {
        if let Self::Video(writer) = self { Some(writer.sound()) } else { None }
    }

    pub fn dub(&self) -> Option<Dub> {
        if let Self::Video(writer) = self { Some(writer.dub()) } else { None }
    }

    /// Saves one picture as each of these frames. `is_start` says that none came before them.
    pub fn save(&mut self, mut numbers: Range<u64>, still: &Still, is_start: bool) -> Result<()> {
        match self {
            _ if numbers.is_empty() => Ok(()),
            Self::LastFrame(_) => Ok(()),
            Self::EveryFrame(sequence) => {
                let (folder, original) = (&sequence.folder, sequence.path(numbers.start));
                if is_start {
                    fs::create_dir_all(folder)
                        .map_err(|cause| format!("cannot make {folder:?}: {cause}"))?;
                }
                still.save(&original)?;
                for copy in numbers.skip(1).map(|number| sequence.path(number)) {
                    fs::copy(&original, &copy)
                        .map_err(|cause| format!("cannot write {copy:?}: {cause}"))?;
                }
                Ok(())
            }
            Self::Video(writer) => {
                if let Some(caution) = writer.caution(still.size).filter(|_| is_start) {
                    tell(LogLevel::Warning, caution);
                }
                Ok(numbers.try_for_each(|_| writer.write(still))?)
            }
        }
    }

    pub fn finish(self, last: &Still, has_frames: bool) -> Result<()> {
        match self {
            Self::LastFrame(path) => Ok(last.save(&path)?),
            _ if !has_frames => {
                Err("no frame was saved: none falls between --from and the end; see --fps".into())
            }
            Self::EveryFrame(_) => Ok(()),
            Self::Video(writer) => Ok(writer.finish()?),
        }
    }
}
