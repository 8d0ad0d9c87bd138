//! The window system's event loop, which most systems want on the main thread.

use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use glam::UVec2;
use triveni_graphics::Frame;
use winit::application::ApplicationHandler;
use winit::dpi::{LogicalSize, Size};
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::{Window, WindowId};

use super::gpu::Gpu;
use super::{PictureError, presenter};

/// How often a waiting thread looks whether the run is over.
pub const PATIENCE: Duration = Duration::from_millis(20);

/// Where the graphics thread leaves frames. If the windows are slow, the frames merge there, so it
/// never waits for them.
#[derive(Clone, Default)]
pub struct Projector(Arc<(Mutex<Option<Frame>>, Condvar)>);

impl Projector {
    /// Hands over a frame to be shown as soon as may be.
    pub fn show(&self, frame: Frame) {
        let (waiting, arrived) = &*self.0;
        match &mut *waiting.lock().unwrap_or_else(PoisonError::into_inner) {
            Some(earlier) => earlier.merge(frame),
            empty => *empty = Some(frame),
        }
        arrived.notify_one();
    }

    pub(super) fn take(&self) -> Option<Frame> {
        let (waiting, arrived) = &*self.0;
        let waiting = waiting.lock().unwrap_or_else(PoisonError::into_inner);
        let waited = arrived.wait_timeout_while(waiting, PATIENCE, |frame| frame.is_none());
        waited.unwrap_or_else(PoisonError::into_inner).0.take()
    }
}

/// Why [`Screen::run`] returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The user closed a window.
    Closed,
    /// The run is over.
    Over,
}

/// What the presenting thread asks of the event loop.
pub enum Errand {
    Open { title: Arc<str>, size: UVec2, reply: Sender<Opened> },
    Fail(PictureError),
}

pub type Opened = Result<(Arc<Window>, wgpu::Surface<'static>), PictureError>;

/// Shows a [`Projector`]'s frames in windows.
pub struct Screen<'a> {
    instance: wgpu::Instance,
    size: Option<UVec2>,
    is_over: &'a dyn Fn() -> bool,
    outcome: Result<Ending, PictureError>,
}

impl<'a> Screen<'a> {
    /// Runs on the main thread until a window is closed or `is_over` says so. Windows have this
    /// `size`, or else their own. The display is not touched until the piece opens a window.
    pub fn run(
        projector: &Projector,
        size: Option<UVec2>,
        is_over: &'a dyn Fn() -> bool,
    ) -> Result<Ending, PictureError> {
        let first = loop {
            match projector.take().filter(|frame| !frame.windows.is_empty()) {
                Some(frame) => break frame,
                None if is_over() => return Ok(Ending::Over),
                None => {}
            }
        };
        let events = EventLoop::with_user_event().build().map_err(|_| PictureError::NoDisplay)?;
        let (instance, errands, frames) =
            (Gpu::instance(), events.create_proxy(), projector.clone());
        let mut screen =
            Self { instance: instance.clone(), size, is_over, outcome: Ok(Ending::Over) };
        let (running, stopped) = mpsc::channel::<()>();
        let present = move || {
            if let Err(error) = presenter::run(&instance, &errands, &frames, first, &stopped) {
                let _ = errands.send_event(Errand::Fail(error));
            }
        };
        thread::Builder::new()
            .name("triveni windows".into())
            .spawn(present)
            .map_err(PictureError::failed)?;
        events.run_app(&mut screen).map_err(PictureError::failed)?;
        drop(running);
        screen.outcome
    }

    fn open(&self, events: &ActiveEventLoop, title: &str, size: UVec2) -> Opened {
        let size = self.size.unwrap_or(size);
        let size = Size::from(LogicalSize::new(size.x, size.y));
        let attributes = Window::default_attributes().with_title(title).with_inner_size(size);
        let window = Arc::new(events.create_window(attributes).map_err(PictureError::failed)?);
        let surface = self.instance.create_surface(window.clone());
        Ok((window, surface.map_err(|error| PictureError::NoDriver(error.to_string()))?))
    }
}

impl ApplicationHandler<Errand> for Screen<'_> {
    fn resumed(&mut self, _: &ActiveEventLoop) {}

    fn user_event(&mut self, events: &ActiveEventLoop, errand: Errand) {
        match errand {
            Errand::Open { title, size, reply } => _ = reply.send(self.open(events, &title, size)),
            Errand::Fail(error) => {
                self.outcome = Err(error);
                events.exit();
            }
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        if event == WindowEvent::CloseRequested {
            self.outcome = Ok(Ending::Closed);
            events.exit();
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        if (self.is_over)() {
            events.exit();
        }
        events.set_control_flow(ControlFlow::WaitUntil(Instant::now() + PATIENCE));
    }
}
