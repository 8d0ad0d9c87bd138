//! A video file as a texture, which plays by the piece's clock.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use glam::{UVec2, Vec2};
use triveni_graphics::frame::{Footage, Picture, Playhead};
use triveni_graphics::{Feed, Ink, Material, Texture, Uniform};
use triveni_kakshya::containers::Sound;
use triveni_vruta::{Address, Disposal, DomainContext, GRAPHICS, Runtime, SwapCell};

use super::{VideoError, read};

const FASTEST: f64 = 1000.0;
const FARTHEST_SECONDS: f64 = 1e9;
/// Matroska keeps times to a millisecond, so a frame may claim to start that much after it does.
const ROUNDING_SECONDS: f64 = 0.001;

/// A video file, to paint with like any [`Texture`]. It stands at its first frame until it is played,
/// and then follows the piece's clock, so a render has the same frames every time.
///
/// Its clones are the same player, and any domain can control it. To show two places in one file,
/// open it twice.
///
/// ```no_run
/// # use {triveni_backends::video::*, triveni_graphics::prelude::*};
/// # fn compose(window: Window) -> Result<(), VideoError> {
/// let waves = Video::open("waves.mp4")?;
/// waves.set_looped(true);
/// waves.play();
/// // Then, on each frame:
/// window.background(&waves);
/// # Ok(()) }
/// ```
#[derive(Clone)]
pub struct Video {
    footage: Arc<Footage>,
    motion: Arc<SwapCell<Motion>>,
}

#[derive(Clone, Copy)]
struct Motion {
    /// Where the video was when the piece's clock read `since`.
    position: f64,
    since: f64,
    rate: f64,
    is_playing: bool,
    is_looped: bool,
}

impl Video {
    /// Opens any video that ffmpeg can read. It blocks, so do it in `compose` or in a background job.
    ///
    /// # Errors
    /// The file is missing, damaged or too large, or has no picture; or ffmpeg is not installed.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, VideoError> {
        let motion =
            Motion { position: 0.0, since: 0.0, rate: 1.0, is_playing: false, is_looped: false };
        let motion = Arc::new(SwapCell::new(motion, Disposal::Anywhere));
        Ok(Self { footage: read::open(path.as_ref())?, motion })
    }

    /// Its width and height in pixels, the right way up.
    pub fn size(&self) -> Vec2 {
        self.footage.size.as_vec2()
    }

    /// How long it lasts.
    pub fn seconds(&self) -> f64 {
        self.footage.seconds
    }

    /// Its frames per second, on average.
    pub fn fps(&self) -> f64 {
        self.footage.fps
    }

    /// Plays on from where it is. At an end it stays on that frame, unless it is looped.
    #[track_caller]
    pub fn play(&self) {
        self.change(|motion| motion.is_playing = true);
    }

    /// Stays where it is.
    #[track_caller]
    pub fn pause(&self) {
        self.change(|motion| motion.is_playing = false);
    }

    /// Jumps to this many seconds from its start. NaN is ignored.
    #[track_caller]
    pub fn seek(&self, seconds: f64) {
        if !seconds.is_nan() {
            self.change(move |it| it.position = seconds.clamp(-FARTHEST_SECONDS, FARTHEST_SECONDS));
        }
    }

    /// Sets its speed, which is 1 at first and at most 1,000. Below 0 it plays backwards. NaN is ignored.
    #[track_caller]
    pub fn set_rate(&self, rate: f64) {
        if !rate.is_nan() {
            self.change(move |motion| motion.rate = rate.clamp(-FASTEST, FASTEST));
        }
    }

    /// Sets whether it goes round when it reaches an end.
    #[track_caller]
    pub fn set_looped(&self, is_looped: bool) {
        self.change(move |motion| motion.is_looped = is_looped);
    }

    /// How many seconds from its start it is now. A change made outside `compose` and the graphics
    /// domain counts once its frame has come.
    pub fn position(&self) -> f64 {
        let motion = *self.motion.load();
        let now = DomainContext::try_current(|here| here.time().seconds());
        motion.at(now.unwrap_or(motion.since), self.seconds())
    }

    /// Its picture, as of each time that the texture is drawn.
    pub fn texture(&self) -> Texture {
        Texture::fed_by(self.clone())
    }

    /// Reads its sound, which starts with its first frame and is just as long as it is. Played from
    /// the same instant at the same rate, the two stay in step, even when looped. It blocks, like
    /// [`open`](Self::open).
    ///
    /// # Errors
    /// It has no sound, or more than a [`Sound`] holds.
    pub fn sound(&self) -> Result<Sound, VideoError> {
        read::sound(&self.footage)
    }

    /// A change counts from the caller's instant, so that a picture keeps step with a sound started
    /// beside it. It lands like any edit, so that it is not seen before that instant is heard.
    #[track_caller]
    fn change(&self, change: impl Fn(&mut Motion) + Send + 'static) {
        let caller =
            DomainContext::try_current(|here| (here.time().seconds(), here.is_composing()));
        let (cell, length) = (self.motion.clone(), self.seconds());
        let apply = move |now: f64| {
            cell.update(|old| {
                let mut new =
                    Motion { position: old.at(now, length), since: now.max(old.since), ..*old };
                change(&mut new);
                new
            });
        };
        match caller {
            Some((now, true)) => apply(now),
            _ => Address::of_tasks(Runtime::current("a Video"), GRAPHICS.tasks())
                .edit(move |here| apply(caller.map_or(here.time().seconds(), |(now, _)| now))),
        }
    }
}

impl Motion {
    fn at(self, now: f64, length: f64) -> f64 {
        let elapsed = if self.is_playing { (now - self.since).max(0.0) } else { 0.0 };
        let position = self.within(self.position, length) + elapsed * self.rate;
        self.within(position, length)
    }

    fn within(self, position: f64, length: f64) -> f64 {
        if self.is_looped { position.rem_euclid(length) } else { position.clamp(0.0, length) }
    }
}

impl Feed for Video {
    fn size(&self) -> UVec2 {
        self.footage.size
    }

    fn picture(&self, here: &DomainContext) -> Picture {
        let (motion, length) = (*self.motion.load(), self.seconds());
        let slack = ROUNDING_SECONDS.min(0.25 / self.fps());
        let position = motion.within(motion.at(here.time().seconds(), length) + slack, length);
        Picture::Video(Playhead {
            footage: self.footage.clone(),
            micros: (position.min(length - slack) * 1e6) as i64,
            is_reversed: motion.rate < 0.0,
            is_looped: motion.is_looped,
        })
    }

    fn is_opaque(&self) -> bool {
        self.footage.is_opaque
    }
}

impl From<&Video> for Texture {
    fn from(video: &Video) -> Self {
        video.texture()
    }
}

impl From<&Video> for Ink {
    fn from(video: &Video) -> Self {
        video.texture().into()
    }
}

impl From<&Video> for Material {
    fn from(video: &Video) -> Self {
        video.texture().into()
    }
}

impl From<&Video> for Uniform {
    fn from(video: &Video) -> Self {
        video.texture().into()
    }
}

impl fmt::Debug for Video {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the video {:?}", self.footage.path)
    }
}
