//! Showing a live piece's frames, or saying once why they cannot be shown.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use glam::UVec2;
#[cfg(feature = "picture")]
use triveni_backends::picture::{Ending, Projector, Screen};
use triveni_graphics::Frame;
use triveni_vruta::LogLevel;

use crate::sketch::console::tell;
use crate::sketch::guard::Stop;

#[derive(Clone, Default)]
pub struct Windows {
    #[cfg(feature = "picture")]
    projector: Projector,
    given_up: Arc<AtomicBool>,
}

impl Windows {
    /// Whether a window that the piece opens will be shown, as far as is known.
    pub fn can_show(&self) -> bool {
        !self.given_up.load(Relaxed)
    }

    /// For the graphics thread. It never waits for a window.
    pub fn show(&self, frame: Frame) {
        if self.given_up.load(Relaxed) {
            return;
        }
        #[cfg(feature = "picture")]
        self.projector.show(frame);
        #[cfg(not(feature = "picture"))]
        if !frame.windows.is_empty() {
            self.give_up(&"this piece was built without Triveni's `picture` feature");
        }
    }

    /// For the main thread. It returns when the run is over, or there are no windows to look after.
    #[cfg(feature = "picture")]
    pub fn run(&self, size: Option<UVec2>, stop: &Stop, is_over: &dyn Fn() -> bool) {
        match Screen::run(&self.projector, size, is_over) {
            Ok(Ending::Closed) => stop.ask(),
            Ok(Ending::Over) => {}
            Err(error) => self.give_up(&error),
        }
    }

    #[cfg(not(feature = "picture"))]
    pub fn run(&self, _: Option<UVec2>, _: &Stop, _: &dyn Fn() -> bool) {}

    fn give_up(&self, cause: &dyn std::fmt::Display) {
        self.given_up.store(true, Relaxed);
        let text = format_args!(
            "{cause}, so the piece runs without windows; --render FILE.png saves its picture"
        );
        tell(LogLevel::Warning, text);
    }
}
