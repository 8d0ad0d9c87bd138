//! Getting one window's picture on to its surface, without waiting for that surface.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::thread;
use std::time::{Duration, Instant};

use glam::UVec2;
use triveni_graphics::frame::Pane;

use super::desktop::{Desktop, Glass, Refusal};
use super::pace::Meter;
use crate::picture::painter::Painter;
use crate::picture::panel::Overlay;
use crate::picture::{PictureError, Projector};

/// How long a surface is left alone after it has refused a target, and after it has failed.
const REST: Duration = Duration::from_millis(10);
const LONG_REST: Duration = Duration::from_millis(100);
/// A surface that fails this many times running is reported.
const FAILURES_TOLD: u32 = 20;

pub struct View<G: Glass> {
    pub pane: Pane,
    /// Its size when it was last more than nothing. A minimised window goes on gathering marks.
    pub size: UVec2,
    /// Whether a frame has been painted that it has not shown.
    pub has_news: bool,
    pub meter: Meter,
    needs_showing: bool,
    outlet: Option<Outlet<G>>,
    rests_until: Instant,
    failures: u32,
}

/// A surface, and the thread that waits for its next target. All else is done on the presenter's own
/// thread, because wgpu cannot set a surface up while another thread draws.
struct Outlet<G: Glass> {
    target: Option<G::Target>,
    answers: Receiver<Result<G::Target, Refusal>>,
    glass: Arc<G>,
    ask: Sender<()>,
    is_asked: bool,
    configured: Option<(UVec2, wgpu::TextureFormat)>,
}

impl<G: Glass> View<G> {
    pub fn new(pane: Pane, fps: f64, now: Instant) -> Self {
        Self {
            size: pane.sheet.size,
            pane,
            has_news: false,
            meter: Meter::new(fps, now),
            needs_showing: false,
            outlet: None,
            rests_until: now,
            failures: 0,
        }
    }

    /// Takes the window's size, and says whether anything of it can be seen.
    pub fn measure(&mut self, desktop: &impl Desktop) -> bool {
        let size = Some(desktop.size(self.pane.number)).filter(|size| size.min_element() > 0);
        self.size = size.unwrap_or(self.size);
        size.is_some()
    }

    pub fn drop_surface(&mut self) {
        self.outlet = None;
    }

    /// Shows the picture if it has changed and the surface is ready, and has the next target fetched.
    pub fn tend(
        &mut self,
        desktop: &mut impl Desktop<Glass = G>,
        painter: &mut Painter,
        overlay: &mut Overlay,
        projector: &Projector,
        now: Instant,
    ) {
        self.needs_showing |= desktop.take_exposure(self.pane.number);
        if !self.measure(desktop) || now < self.rests_until {
            return;
        }
        if let Err(error) = self.try_to_show(desktop, painter, overlay, projector, now) {
            (self.outlet, self.rests_until) = (None, now + LONG_REST);
            self.failures += 1;
            if self.failures == FAILURES_TOLD {
                let title = &self.pane.title;
                desktop.warn(format!("the window {title:?} is blank ({error}); still trying"));
            }
        }
    }

    fn try_to_show(
        &mut self,
        desktop: &mut impl Desktop<Glass = G>,
        painter: &mut Painter,
        overlay: &mut Overlay,
        projector: &Projector,
        now: Instant,
    ) -> Result<(), PictureError> {
        let outlet = match &mut self.outlet {
            Some(outlet) => outlet,
            none => none.insert(Outlet::new(desktop.glass(self.pane.number)?, painter, projector)?),
        };
        if outlet.is_asked {
            let answer = match outlet.answers.try_recv() {
                Err(TryRecvError::Empty) => return Ok(()),
                answer => answer.unwrap_or(Err(Refusal::Lost)),
            };
            outlet.is_asked = false;
            match answer {
                Ok(target) => outlet.target = Some(target),
                Err(Refusal::Lost) => return Err(PictureError::failed("its surface was lost")),
                Err(refusal) => {
                    outlet.configured.take_if(|_| refusal == Refusal::Outdated);
                    self.rests_until = now + REST;
                    return Ok(());
                }
            }
        }
        let format = match outlet.configured {
            Some((size, format)) if size == self.size => format,
            _ => {
                (outlet.target, self.needs_showing) = (None, true);
                painter.gpu.check_size(self.size)?;
                let format = outlet.glass.configure(&painter.gpu, self.size)?;
                outlet.configured.insert((self.size, format)).1
            }
        };
        let number = self.pane.number;
        self.needs_showing |=
            overlay.update(painter, (number, self.size, desktop.scale_factor(number)));
        if let Some(target) = outlet.target.take_if(|_| self.has_news || self.needs_showing) {
            let descriptor =
                wgpu::TextureViewDescriptor { format: Some(format), ..Default::default() };
            // The window may have been resized since the last frame.
            let front = painter.shaders.front(&self.pane.sheet);
            painter.sheets.fit(&painter.gpu, &mut painter.blitter, front, self.size);
            let view = G::texture(&target).create_view(&descriptor);
            painter.show(&self.pane.sheet, &view, format);
            overlay.lay(painter, number, &view, format);
            outlet.glass.present(&painter.gpu, target);
            if std::mem::take(&mut self.has_news) {
                self.meter.count(now);
            }
            (self.needs_showing, self.failures) = (false, 0);
        }
        if outlet.target.is_none() {
            outlet.is_asked = true;
            let _ = outlet.ask.send(());
        }
        Ok(())
    }
}

impl<G: Glass> Outlet<G> {
    fn new(glass: G, painter: &Painter, projector: &Projector) -> Result<Self, PictureError> {
        let (glass, (ask, asked), (answer, answers)) =
            (Arc::new(glass), mpsc::channel(), mpsc::channel());
        let (surface, device, projector) =
            (glass.clone(), painter.gpu.device.clone(), projector.clone());
        let fetch = move || {
            while asked.recv().is_ok() && answer.send(surface.acquire(&device)).is_ok() {
                projector.nudge();
            }
        };
        let thread = thread::Builder::new().name("triveni surface".into());
        thread.spawn(fetch).map_err(PictureError::failed)?;
        Ok(Self { target: None, answers, glass, ask, is_asked: false, configured: None })
    }
}
