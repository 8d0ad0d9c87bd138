//! Saving the oldest open window's frames as pictures.

use glam::UVec2;
use triveni_backends::picture::{Renderer, Still};
use triveni_graphics::Frame;

use super::targets::Target;
use crate::Result;

/// When only the last frame is wanted, frames are merged rather than drawn, up to this many marks.
const MARKS_PER_DRAW: usize = 50_000;
const STEPS_PER_DRAW: usize = 64;

pub struct Film {
    targets: Vec<Target>,
    renderer: Renderer,
    undrawn: Option<Frame>,
    /// The first frame not yet saved. Those before the first window wait to learn their size.
    /// Any that a live run skips are copies of the one before.
    unsaved: u64,
}

impl Film {
    pub fn new(targets: Vec<Target>, size: Option<UVec2>) -> Result<Self> {
        Ok(Self { targets, renderer: Renderer::new(size)?, undrawn: None, unsaved: 0 })
    }

    pub fn add(&mut self, frame: Frame) -> Result<()> {
        let number = frame.number;
        let growth = frame.weight() + MARKS_PER_DRAW;
        let same_window = |earlier: &Frame| {
            earlier.windows.first().map(|pane| pane.number)
                == frame.windows.first().map(|pane| pane.number)
        };
        if !self.undrawn.as_ref().is_none_or(same_window) {
            self.draw()?;
        }
        let undrawn = match self.undrawn.take() {
            Some(mut earlier) => {
                earlier.merge(frame);
                self.undrawn.insert(earlier)
            }
            None => self.undrawn.insert(frame),
        };
        if !self.targets.iter().any(|target| matches!(target, Target::EveryFrame(_))) {
            let is_due = undrawn.weight() > growth || undrawn.steps.len() > STEPS_PER_DRAW;
            return if is_due { self.draw() } else { Ok(()) };
        }
        self.draw()?;
        let Some(image) = self.renderer.capture()? else { return Ok(()) };
        for target in &self.targets {
            let Target::EveryFrame(sequence) = target else { continue };
            if self.unsaved == 0 {
                let folder = &sequence.folder;
                std::fs::create_dir_all(folder)
                    .map_err(|cause| format!("cannot make {folder:?}: {cause}"))?;
            }
            for skipped in (self.unsaved..number).map(|n| sequence.path(n)) {
                match self.unsaved.checked_sub(1) {
                    None => Still::black(image.size).save(&skipped)?,
                    Some(last) => std::fs::copy(sequence.path(last), &skipped)
                        .map(drop)
                        .map_err(|cause| format!("cannot write {skipped:?}: {cause}"))?,
                }
            }
            image.save(&sequence.path(number))?;
        }
        self.unsaved = number + 1;
        Ok(())
    }

    pub fn finish(mut self) -> Result<()> {
        self.draw()?;
        let image =
            self.renderer.capture()?.ok_or("no picture was saved: the piece opened no window")?;
        for target in &self.targets {
            if let Target::LastFrame(path) = target {
                image.save(path)?;
            }
        }
        Ok(())
    }

    fn draw(&mut self) -> Result<()> {
        Ok(self.undrawn.take().map_or(Ok(()), |frame| self.renderer.draw(&frame))?)
    }
}
