//! Showing a live piece's frames and passing on its windows' events, or saying once why there are none.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
#[cfg(feature = "picture")]
use std::time::Instant;

#[cfg(feature = "picture")]
use triveni_backends::picture::{Ending, Layout, Owner, PictureError, Projector, Screen};
use triveni_graphics::Frame;
use triveni_input::Feeder;
#[cfg(feature = "picture")]
use triveni_input::{Event, WindowEvent};
use triveni_vruta::LogLevel;

use crate::Result;
use crate::sketch::console::tell;
use crate::sketch::flags::Flags;
use crate::sketch::guard::Stop;

/// Passes the windows' events to the input thread.
#[cfg(feature = "picture")]
struct Relay<'a> {
    events: Feeder,
    is_over: &'a dyn Fn() -> bool,
}

#[cfg(feature = "picture")]
impl Owner for Relay<'_> {
    fn is_over(&mut self) -> bool {
        (self.is_over)()
    }

    fn tell(&mut self, window: u32, event: WindowEvent) {
        self.events.happened(Event::Window { window, event }, Instant::now());
    }

    fn warn(&mut self, text: &str) {
        tell(LogLevel::Warning, text);
    }
}

#[derive(Clone, Default)]
pub struct Windows {
    #[cfg(feature = "picture")]
    projector: Projector,
    given_up: Arc<AtomicBool>,
}

#[cfg(feature = "picture")]
impl Windows {
    /// For the graphics thread. It never waits for a window.
    pub fn show(&self, frame: Frame) {
        if !self.given_up.load(Relaxed) {
            self.projector.show(frame, Instant::now());
        }
    }

    /// Whether the next frame should be left to go overdue, because painting is behind.
    pub fn is_full(&self) -> bool {
        !self.given_up.load(Relaxed) && self.projector.is_full(Instant::now())
    }

    pub fn frame_rate(&self) -> Option<f64> {
        self.projector.frame_rate()
    }

    /// For the main thread. It returns when the run is over, or there are no windows to look after.
    pub fn run(
        &self,
        flags: &Flags,
        events: Feeder,
        stop: &Stop,
        is_over: &dyn Fn() -> bool,
    ) -> Result<()> {
        let layout = Layout { size: flags.size, fullscreen: &flags.fullscreen, fps: flags.fps };
        match Screen::run(&self.projector, layout, &mut Relay { events, is_over }) {
            Ok(Ending::Closed) => stop.ask(),
            Ok(Ending::Over) => {}
            Err(error @ PictureError::NoMonitor { .. }) => {
                stop.ask();
                return Err(error.into());
            }
            Err(error) => self.give_up(&error),
        }
        Ok(())
    }
}

#[cfg(not(feature = "picture"))]
impl Windows {
    pub fn show(&self, frame: Frame) {
        if !frame.windows.is_empty() && !self.given_up.load(Relaxed) {
            self.give_up(&"this piece was built without Triveni's `picture` feature");
        }
    }

    pub fn is_full(&self) -> bool {
        false
    }

    pub fn frame_rate(&self) -> Option<f64> {
        None
    }

    pub fn run(&self, _: &Flags, _: Feeder, _: &Stop, _: &dyn Fn() -> bool) -> Result<()> {
        Ok(())
    }
}

impl Windows {
    /// Whether a window that the piece opens will be shown, as far as is known.
    pub fn can_show(&self) -> bool {
        !self.given_up.load(Relaxed)
    }

    fn give_up(&self, cause: &dyn std::fmt::Display) {
        self.given_up.store(true, Relaxed);
        let text = format_args!(
            "{cause}, so the piece runs without windows; --render FILE.png saves its picture"
        );
        tell(LogLevel::Warning, text);
    }
}
