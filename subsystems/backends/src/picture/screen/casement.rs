//! One window, as the event loop keeps it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use glam::UVec2;
use triveni_graphics::frame::Pane;
use triveni_graphics::{KeyCode, WindowEvent};
use winit::dpi::LogicalSize;
use winit::event::WindowEvent as Native;
use winit::event_loop::ActiveEventLoop;
use winit::monitor::MonitorHandle;
use winit::window::{Fullscreen, Window};

use super::remote::Status;
use super::translate::Translator;
use crate::picture::{Panel, PictureError};

/// How long the pointer rests on a full screen before it is hidden.
const IDLE: Duration = Duration::from_secs(2);

pub struct Casement {
    pub number: u32,
    pub native: Arc<Window>,
    pub status: Arc<Status>,
    /// Which of the `--fullscreen` monitors it was given.
    pub seat: Option<usize>,
    /// It is closed, and lives on only until the presenter has let go of its surface.
    pub is_hidden: bool,
    translator: Translator,
    /// When the pointer last moved, unless it has been hidden since.
    pointer_moved: Option<Instant>,
}

impl Casement {
    pub fn open(
        events: &ActiveEventLoop,
        pane: &Pane,
        size: Option<UVec2>,
        seat: Option<(usize, MonitorHandle)>,
    ) -> Result<Self, PictureError> {
        let (size, (seat, monitor)) = (size.unwrap_or(pane.sheet.size), seat.unzip());
        let attributes = Window::default_attributes().with_title(&*pane.title);
        let attributes = match monitor {
            // With the monitor's size from the start, the first frame is sharp, and the screen is
            // filled even if there is no window manager.
            Some(monitor) => attributes
                .with_position(monitor.position())
                .with_inner_size(monitor.size())
                .with_fullscreen(Some(Fullscreen::Borderless(Some(monitor)))),
            None => attributes.with_inner_size(LogicalSize::new(size.x, size.y)),
        };
        let native = Arc::new(events.create_window(attributes).map_err(PictureError::failed)?);
        let status = Arc::<Status>::default();
        status.set_size(<[u32; 2]>::from(native.inner_size()).into());
        status.set_scale_factor(native.scale_factor());
        Ok(Self {
            number: pane.number,
            translator: Translator::new(pane.sheet.size, status.size(), native.scale_factor()),
            native,
            status,
            seat,
            is_hidden: false,
            pointer_moved: Some(Instant::now()),
        })
    }

    /// Acts on an event, and passes on what the piece is to hear of it. It says whether the panel needs
    /// drawing.
    pub fn take(
        &mut self,
        event: &Native,
        panel: &Panel,
        mut tell: impl FnMut(WindowEvent),
    ) -> bool {
        let window = (self.number, self.status.size(), self.status.scale_factor());
        let (pixel_of, mut is_stirred) = (self.translator.pixel_of(), false);
        let mut tell = |event| is_stirred |= panel.admit(window, event, &pixel_of, &mut tell);
        match event {
            Native::Resized(size) => self.status.set_size(<[u32; 2]>::from(*size).into()),
            Native::ScaleFactorChanged { scale_factor, .. } => {
                self.status.set_scale_factor(*scale_factor)
            }
            Native::RedrawRequested => self.status.is_exposed.store(true, Relaxed),
            Native::CursorMoved { .. } if self.pointer_moved.replace(Instant::now()).is_none() => {
                self.native.set_cursor_visible(true);
            }
            Native::CloseRequested | Native::Destroyed => {
                // One that another program has destroyed must not be spoken to.
                self.is_hidden = *event == Native::Destroyed;
                self.hide();
                tell(WindowEvent::Closed);
            }
            _ => {}
        }
        self.translator.translate(event, |event| {
            if let WindowEvent::KeyDown(KeyCode::F11, _) = event {
                let is_full = self.native.fullscreen().is_some();
                self.native.set_fullscreen((!is_full).then_some(Fullscreen::Borderless(None)));
            }
            tell(event);
        });
        is_stirred
    }

    pub fn amend(&mut self, pane: &Pane) {
        self.native.set_title(&pane.title);
        self.translator.piece = pane.sheet.size.as_vec2();
    }

    pub fn hide(&mut self) {
        self.status.set_size(UVec2::ZERO);
        self.pointer_moved = None;
        if !std::mem::replace(&mut self.is_hidden, true) {
            self.native.set_visible(false);
        }
    }

    pub fn hide_idle_pointer(&mut self) {
        let is_idle =
            |moved: &mut Instant| moved.elapsed() > IDLE && self.native.fullscreen().is_some();
        if self.pointer_moved.take_if(is_idle).is_some() {
            self.native.set_cursor_visible(false);
        }
    }
}
