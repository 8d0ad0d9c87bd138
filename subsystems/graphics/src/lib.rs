//! The frame domain: windows that tasks draw on, and the plain data that each frame becomes.

mod color;
mod frame;
mod window;

use std::sync::Arc;
use std::time::{Duration, Instant};

use triveni_vruta::{Clock, GRAPHICS, Runtime, SubsystemHandle};

pub use color::Color;
pub use frame::{Canvas, Form, Frame, Mark, Paint};
pub use window::{Shape, Window};

/// Owns the graphics domain. Whichever thread calls [`next_frame`](Self::next_frame) is the graphics
/// thread.
pub struct GraphicsSubsystem {
    handle: SubsystemHandle,
    _windows: Arc<window::Census>,
}

impl GraphicsSubsystem {
    /// Claims the runtime's graphics domain, unless something has already.
    pub fn new(runtime: &Arc<Runtime>) -> Option<Self> {
        let handle = SubsystemHandle::claim(runtime, GRAPHICS, Clock::Frames(runtime.frames()))?;
        let windows = Arc::default();
        runtime.provide(&windows);
        Some(Self { handle, _windows: windows })
    }

    /// Runs the tasks that are due by the sample heard at `now`, and gives the newest frame if one
    /// has come due. Overdue frames merge into it.
    pub fn next_frame(&mut self, now: Instant) -> Option<Frame> {
        let heard = self.handle.runtime().heard().sample_at(now)?;
        self.run_until(heard, self.handle.runtime().frames().latest(heard))
    }

    /// How long after `now` there is something to do: a frame, or a task's wake.
    pub fn time_until_due(&self, now: Instant) -> Option<Duration> {
        let runtime = self.handle.runtime();
        let frame = runtime.frames().sample(self.handle.next_tick());
        runtime.heard().time_until(self.handle.next_wake(frame).unwrap_or(frame), now)
    }

    /// Runs up to `sample` without merging frames: call it until it gives `None`.
    #[doc(hidden)]
    pub fn step(&mut self, sample: u64) -> Option<Frame> {
        self.run_until(
            sample,
            self.handle.runtime().frames().latest(sample).min(self.handle.next_tick()),
        )
    }

    #[doc(hidden)]
    pub fn domain(&mut self) -> &mut SubsystemHandle {
        &mut self.handle
    }

    fn run_until(&mut self, sample: u64, frame: u64) -> Option<Frame> {
        if frame < self.handle.next_tick() {
            self.handle.advance(sample);
            return None;
        }
        Some(self.handle.run_frame(frame, |here| Frame {
            number: frame,
            time: here.time(),
            canvases: window::take_canvases(here),
        }))
    }
}
