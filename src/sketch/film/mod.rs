//! Saving the oldest open window's frames, as pictures and as videos.

mod backlog;
mod output;

use triveni_backends::picture::{PictureError, Renderer, Still};
pub use triveni_backends::video::Dub;
use triveni_backends::video::SoundFeed;
use triveni_graphics::Frame;
use triveni_vruta::FrameGrid;

use super::flags::Flags;
use super::targets::Target;
use crate::Result;
use backlog::Backlog;
use output::Output;

pub struct Film {
    /// Those that have not failed.
    outputs: Vec<Output>,
    renderer: Renderer,
    backlog: Backlog,
    grid: FrameGrid,
    channels: u16,
    /// The first frame that is wanted.
    first: u64,
    /// The first frame not yet saved. Those before the first window wait to learn their size.
    unsaved: u64,
    /// The last picture saved, which also stands for any frames that a live run skips.
    last: Option<Still>,
    /// What went wrong with a part of a frame, and has yet to be reported.
    mishap: Result<()>,
}

/// Takes the piece's sound, from its first sample on, for the videos.
pub struct Soundtrack {
    feeds: Vec<SoundFeed>,
    /// How many samples are still to come before the first frame.
    early: u64,
}

impl Film {
    /// Finds the graphics driver, and ffmpeg if it is needed. No file is touched.
    pub fn new(targets: Vec<Target>, flags: &Flags, rate: u32, channels: u16) -> Result<Self> {
        let output = |target| Output::new(target, flags, rate, channels);
        let outputs = targets.into_iter().filter_map(output).collect::<Result<_>>()?;
        let (grid, first) = (FrameGrid::new(rate, flags.fps), flags.first_frame());
        let (renderer, backlog) = (Renderer::new(flags.size)?, Backlog::default());
        Ok(Self {
            outputs,
            renderer,
            backlog,
            grid,
            channels,
            first,
            unsaved: first,
            last: None,
            mishap: Ok(()),
        })
    }

    /// Where the sound is to go, if there is a video. It must all be there before [`Self::finish`].
    pub fn soundtrack(&self) -> Option<Soundtrack> {
        let feeds: Vec<_> = self.outputs.iter().filter_map(Output::sound).collect();
        let early = self.grid.sample(self.first) * u64::from(self.channels);
        (!feeds.is_empty()).then_some(Soundtrack { feeds, early })
    }

    /// What can give each video another sound once it is finished, and the sample on which that begins.
    pub fn dubs(&self) -> Vec<(Dub, u64)> {
        let dubs = self.outputs.iter().filter_map(Output::dub);
        dubs.map(|dub| (dub, self.grid.sample(self.first))).collect()
    }

    /// Takes the next frame. What fails is given up, and the film can go on with the other files.
    pub fn add(&mut self, frame: Frame) -> Result<()> {
        together([self.take(frame), std::mem::replace(&mut self.mishap, Ok(()))])
    }

    fn take(&mut self, frame: Frame) -> Result<()> {
        let number = frame.number;
        if !self.backlog.can_take(&frame) {
            self.draw()?;
        }
        let is_full = self.backlog.add(frame);
        if number < self.first || !self.outputs.iter().any(Output::wants_every_frame) {
            return if is_full { self.draw() } else { Ok(()) };
        }
        let Some(still) = self.capture()? else { return Ok(()) };
        let before = self.last.take().unwrap_or_else(|| Still::black(still.size));
        let filled = self.save_until(number, &before);
        let saved = self.save_until(number + 1, &still);
        self.last = Some(still);
        together([filled, saved])
    }

    /// Whether every file has failed.
    pub fn is_spent(&self) -> bool {
        self.outputs.is_empty()
    }

    /// Completes every file, even if one fails. `end` is the first sample after the run.
    pub fn finish(mut self, end: u64) -> Result<()> {
        if self.is_spent() {
            return Ok(());
        }
        let still = self.capture()?.ok_or("no picture was saved: the piece opened no window")?;
        let filled = self.save_until(self.grid.first_from(end), &still);
        let has_frames = self.unsaved > self.first;
        let finished = self.outputs.into_iter().map(|output| output.finish(&still, has_frames));
        together([self.mishap, filled].into_iter().chain(finished))
    }

    /// Draws the frames that are waiting. If that fails, no file can go on.
    fn draw(&mut self) -> Result<()> {
        match self.backlog.take().map_or(Ok(()), |frame| self.renderer.draw(&frame)) {
            Err(PictureError::Video(error)) => self.mishap = Err(error.into()),
            drawn => drawn.inspect_err(|_| self.outputs.clear())?,
        }
        Ok(())
    }

    fn capture(&mut self) -> Result<Option<Still>> {
        self.draw()?;
        Ok(self.renderer.capture().inspect_err(|_| self.outputs.clear())?)
    }

    /// Saves one picture as each unsaved frame before `end`.
    fn save_until(&mut self, end: u64, still: &Still) -> Result<()> {
        let (numbers, mut outcomes) = (self.unsaved..end, Vec::new());
        let is_start = numbers.start == self.first;
        self.outputs.retain_mut(|output| {
            let saved = output.save(numbers.clone(), still, is_start);
            saved.map_err(|error| outcomes.push(Err(error))).is_ok()
        });
        self.unsaved = self.unsaved.max(end);
        together(outcomes)
    }
}

impl Soundtrack {
    pub fn push(&mut self, samples: &[f32]) {
        let skipped = self.early.min(samples.len() as u64);
        self.early -= skipped;
        self.feeds.iter().for_each(|feed| feed.push(&samples[skipped as usize..]));
    }
}

/// One error that says all that went wrong.
fn together(outcomes: impl IntoIterator<Item = Result<()>>) -> Result<()> {
    let mut errors: Vec<_> =
        outcomes.into_iter().filter_map(|it| Some(it.err()?.to_string())).collect();
    errors.dedup();
    if errors.is_empty() { Ok(()) } else { Err(errors.join("; ").into()) }
}
