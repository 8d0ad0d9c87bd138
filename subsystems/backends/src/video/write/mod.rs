//! Writing a film. Sound and picture go to ffmpeg down one pipe, so neither can wait for the other.

mod codecs;
mod dub;
mod matroska;
mod spool;

use std::io;
use std::path::{Path, PathBuf};

use glam::UVec2;

use super::ffmpeg::{Invocation, Process};
use super::{MAX_PIXELS, VideoError, read};
use crate::picture::Still;
pub use codecs::Container;
pub use dub::Dub;
use matroska::Track;
pub use spool::SoundFeed;
use spool::Spool;

/// How far sound is sent ahead of the picture. It is more than a live run's latency, so the spool
/// empties on each frame unless the pictures are behind.
const LEAD_SECONDS: f64 = 2.0;
const SOUND_BATCH_FRAMES: u64 = 4096;

/// How a film is timed.
#[derive(Clone, Copy, Debug)]
pub struct VideoFormat {
    /// Frames per second.
    pub fps: f64,
    /// Samples per second.
    pub rate: u32,
    /// Channels of sound.
    pub channels: u16,
    /// Whether it is made as it is played, so that speed matters more than the file's size.
    pub is_live: bool,
}

/// An MP4 or WebM file. It is not touched until the first picture, which gives it its size.
pub struct VideoWriter {
    path: PathBuf,
    container: Container,
    format: VideoFormat,
    spool: Spool,
    ffmpeg: Option<Process>,
    /// How many pictures, and frames of sound, have been sent.
    pictures: u64,
    samples: u64,
}

impl VideoWriter {
    /// Makes sure that ffmpeg is there, with the encoders that this file needs.
    pub fn new(path: &Path, container: Container, format: VideoFormat) -> Result<Self, VideoError> {
        let refusal = |cause| VideoError::Write(path.into(), cause);
        let listed = Invocation::ffmpeg().options("-encoders").text()?.map_err(refusal)?;
        let has = |name| listed.lines().any(|line| line.split_whitespace().nth(1) == Some(name));
        if let Some(missing) = container.encoders(format).into_iter().find(|name| !has(*name)) {
            return Err(refusal(format!(
                "this ffmpeg has no {missing} encoder; install a full build, such as Debian's, or \
                 save DIR/%04d.png and a .wav"
            )));
        }
        let spool = Spool::beside(path).map_err(|cause| refusal(spool_failure(&cause)))?;
        Ok(Self {
            path: path.into(),
            container,
            format,
            spool,
            ffmpeg: None,
            pictures: 0,
            samples: 0,
        })
    }

    /// Makes sure that a film can have pictures of this size.
    pub fn check_size(&self, size: UVec2) -> Result<(), VideoError> {
        if size.as_u64vec2().element_product() <= MAX_PIXELS {
            return Ok(());
        }
        Err(self.error(format!(
            "{} × {} is too large for a video, which holds at most as many pixels as 8192 × 8192; \
             use a smaller --size, or save DIR/%04d.png",
            size.x, size.y
        )))
    }

    /// What its user should know about a film of this size.
    pub fn caution(&self, size: UVec2) -> Option<String> {
        self.container.has_full_chroma(size).then(|| {
            format!(
                "{:?} has an odd side, so its colour is 4:4:4, which some players cannot show; \
                 even sides or .webm avoid that",
                self.path
            )
        })
    }

    /// Where its sound goes, from any thread. The first sample belongs to the first picture.
    pub fn sound(&self) -> SoundFeed {
        self.spool.feed()
    }

    /// Adds a picture, of the same size as the first. It waits while the encoder is behind. After an
    /// error, the writer is only to be dropped.
    pub fn write(&mut self, still: &Still) -> Result<(), VideoError> {
        let is_first = self.ffmpeg.is_none();
        let mut ffmpeg = match self.ffmpeg.take() {
            Some(running) => running,
            None => self.start(still.size)?,
        };
        match self.send_picture(&mut ffmpeg, still, is_first) {
            Ok(()) => self.ffmpeg = Some(ffmpeg),
            failed => self.close(ffmpeg, failed)?,
        }
        Ok(())
    }

    /// Adds the rest of the sound, and waits until the file is complete.
    pub fn finish(mut self) -> Result<(), VideoError> {
        self.wind_up()
    }

    fn wind_up(&mut self) -> Result<(), VideoError> {
        let Some(mut ffmpeg) = self.ffmpeg.take() else { return Ok(()) };
        let sent = self.send_sound(&mut ffmpeg, u64::MAX);
        self.close(ffmpeg, sent)
    }

    fn start(&self, size: UVec2) -> Result<Process, VideoError> {
        self.check_size(size)?;
        if read::is_open(&self.path) {
            return Err(self.error("it is a video that the piece is playing".into()));
        }
        let fps = ratio(self.format.fps);
        Invocation::ffmpeg()
            .options(format!("-f matroska -r {fps} -guess_layout_max 2 -i pipe:0 -r {fps}"))
            .options(self.container.options(self.format, size))
            // At a low frame rate, much sound is ready before the first picture leaves its encoder.
            .options("-max_muxing_queue_size 1000000 -y")
            .file(&self.path)
            .start()
    }

    fn send_picture(&mut self, to: &mut Process, still: &Still, is_first: bool) -> io::Result<()> {
        if is_first {
            matroska::begin(to.input(), still.size, self.format)?;
        }
        let seconds = self.pictures as f64 / self.format.fps;
        matroska::block(to.input(), Track::Picture, seconds, &still.pixels)?;
        self.pictures += 1;
        let ahead = self.pictures as f64 / self.format.fps + LEAD_SECONDS;
        self.send_sound(to, (ahead * f64::from(self.format.rate)) as u64)
    }

    /// Sends what sound there is before the frame `end`.
    fn send_sound(&mut self, to: &mut Process, end: u64) -> io::Result<()> {
        let frame_bytes = 4 * u64::from(self.format.channels);
        loop {
            let wanted = end.saturating_sub(self.samples).min(SOUND_BATCH_FRAMES) * frame_bytes;
            let bytes =
                self.spool.take(wanted).map_err(|it| io::Error::other(spool_failure(&it)))?;
            if bytes.is_empty() {
                return Ok(());
            }
            let seconds = self.samples as f64 / f64::from(self.format.rate);
            matroska::block(to.input(), Track::Sound, seconds, &bytes)?;
            self.samples += bytes.len() as u64 / frame_bytes;
        }
    }

    /// ffmpeg's own words come first: a broken pipe says only that it has gone. It can fail to write
    /// a file's end and still exit with 0, so any complaint is a failure.
    fn close(&self, ffmpeg: Process, sent: io::Result<()>) -> Result<(), VideoError> {
        match (ffmpeg.finish(), sent) {
            (Err(said) | Ok(Some(said)), _) => Err(self.error(said)),
            (Ok(None), Err(cause)) if cause.kind() == io::ErrorKind::BrokenPipe => {
                Err(self.error("ffmpeg stopped early".into()))
            }
            (Ok(None), sent) => sent.map_err(|cause| self.error(cause.to_string())),
        }
    }

    fn error(&self, cause: String) -> VideoError {
        VideoError::Write(self.path.clone(), cause)
    }
}

impl Drop for VideoWriter {
    fn drop(&mut self) {
        let _ = self.wind_up();
    }
}

/// A frame rate to a millionth, as the frame clock keeps it; but television's as what they stand for.
fn ratio(fps: f64) -> String {
    let whole = (fps * 1.001).round();
    if (fps - whole / 1.001).abs() < 1e-6 {
        format!("{whole}000/1001")
    } else {
        format!("{}/1000000", (fps * 1e6).round())
    }
}

fn spool_failure(cause: &io::Error) -> String {
    format!("its sound could not be kept in a temporary file: {cause}")
}
