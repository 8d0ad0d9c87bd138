//! Painting frames and showing them in windows, through whatever happens to those and to the device.

mod desktop;
mod pace;
#[cfg(test)]
mod tests;
mod view;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use triveni_graphics::{Frame, WindowEvent};

use super::painter::Painter;
use super::panel::{Overlay, Panel};
use super::{PictureError, Projector};
pub use desktop::{Desktop, Glass, Refusal};
use pace::Lag;
use view::View;

/// How often a lost device is looked for.
const REOPEN_EVERY: Duration = Duration::from_millis(250);
/// After this many new devices have failed without painting a frame, the fault is taken to last.
const MOST_FAILURES: u32 = 8;

pub struct Presenter<D: Desktop> {
    views: Vec<View<D::Glass>>,
    overlay: Overlay,
    painter: Option<Painter>,
    desktop: D,
    projector: Projector,
    fps: f64,
    /// Taken from the projector, and not yet painted.
    unpainted: Option<Frame>,
    /// When to look for a device again, once one has been lost.
    reopen_at: Option<Instant>,
    failures: u32,
    lag: Lag,
    most_shown: u64,
}

impl<D: Desktop> Presenter<D> {
    pub fn new(desktop: D, projector: Projector, panel: Panel, fps: f64) -> Self {
        Self {
            views: Vec::new(),
            overlay: Overlay::new(panel),
            painter: None,
            desktop,
            projector,
            fps,
            unpainted: None,
            reopen_at: None,
            failures: 0,
            lag: Lag::default(),
            most_shown: 0,
        }
    }

    /// Paints `frame`, if there is one, and attends to every window. An error means that there can be
    /// no windows at all.
    pub fn turn(&mut self, frame: Option<Frame>) -> Result<(), PictureError> {
        if let Some(frame) = frame {
            self.match_windows(&frame)?;
            match &mut self.unpainted {
                Some(earlier) => earlier.merge(frame),
                none => *none = Some(frame),
            }
        }
        if self.painter.is_none() {
            self.open_device()?;
        }
        let began = Instant::now();
        // wgpu reports a lost device by panicking, in some of its calls.
        let outcome = catch_unwind(AssertUnwindSafe(|| self.paint_and_show()))
            .unwrap_or_else(|_| Err(PictureError::failed("the graphics driver gave up")));
        self.lag.add_work(began.elapsed());
        self.report_rates();
        match outcome {
            Err(error @ PictureError::TooLarge { .. }) => Err(error),
            Err(error) => self.lose_device(error),
            Ok(()) => Ok(()),
        }
    }

    fn match_windows(&mut self, frame: &Frame) -> Result<(), PictureError> {
        let is_open = |number| frame.windows.iter().any(|pane| pane.number == number);
        for view in self.views.extract_if(.., |view| !is_open(view.pane.number)) {
            self.desktop.close(view.pane.number);
        }
        for pane in &frame.windows {
            let Some(view) = self.views.iter_mut().find(|it| it.pane.number == pane.number) else {
                self.desktop.open(pane)?;
                self.views.push(View::new(pane.clone(), self.fps, Instant::now()));
                continue;
            };
            // A new version of a live-coded piece has taken the window over.
            let old = std::mem::replace(&mut view.pane, pane.clone());
            if (&old.title, old.sheet.size) != (&pane.title, pane.sheet.size) {
                self.desktop.amend(pane);
            }
        }
        Ok(())
    }

    fn open_device(&mut self) -> Result<(), PictureError> {
        let is_due = self.reopen_at.is_none_or(|due| Instant::now() >= due);
        let Some(view) = self.views.first().filter(|_| is_due) else { return Ok(()) };
        match self.desktop.glass(view.pane.number).and_then(|glass| self.desktop.gpu(&glass)) {
            Ok(gpu) => self.painter = Some(Painter::new(gpu)),
            Err(error) if self.reopen_at.is_none() => return Err(error),
            Err(_) => self.reopen_at = Some(Instant::now() + REOPEN_EVERY),
        }
        if self.painter.is_some() && self.reopen_at.is_some() {
            for view in &self.views {
                self.desktop.tell(view.pane.number, WindowEvent::Wiped);
            }
        }
        Ok(())
    }

    fn paint_and_show(&mut self) -> Result<(), PictureError> {
        let Self { views, overlay, desktop, projector, painter: Some(painter), .. } = self else {
            return Ok(());
        };
        painter.gpu.poll(wgpu::PollType::Poll)?;
        if let Some(frame) = &self.unpainted {
            views.iter_mut().for_each(|view| _ = view.measure(desktop));
            let size_of =
                |number| views.iter().find(|it| it.pane.number == number).map(|it| it.size);
            let began = Instant::now();
            projector.begin_painting();
            painter.paint(frame, |pane| size_of(pane.number).unwrap_or(pane.sheet.size))?;
            // Otherwise the card's share of the work would pass for a window that blocks.
            painter.gpu.poll(wgpu::PollType::wait_indefinitely())?;
            projector.end_painting(began.elapsed(), Instant::now());
            views.iter_mut().for_each(|view| view.has_news = true);
            self.lag.count(frame.number, self.fps).into_iter().for_each(|text| desktop.warn(text));
            (self.unpainted, self.failures) = (None, 0);
        }
        for view in views {
            view.tend(desktop, painter, overlay, projector, Instant::now());
        }
        painter.gpu.check()
    }

    fn lose_device(&mut self, error: PictureError) -> Result<(), PictureError> {
        self.projector.end_painting(Duration::ZERO, Instant::now());
        self.views.iter_mut().for_each(View::drop_surface);
        self.overlay.forget_device();
        self.painter = None;
        self.failures += 1;
        if self.failures == MOST_FAILURES {
            return Err(error);
        }
        // A frame that has brought down two devices is the likely cause.
        self.unpainted.take_if(|_| self.failures > 1);
        if self.reopen_at.replace(Instant::now() + REOPEN_EVERY).is_none() {
            self.desktop.warn(format!(
                "the graphics device was lost ({error}); drawing resumes, on blank canvases, as soon \
                 as one can be opened"
            ));
        }
        Ok(())
    }

    fn report_rates(&mut self) {
        for view in &mut self.views {
            if let Some(rate) = view.meter.news(Instant::now()) {
                self.desktop.tell(view.pane.number, WindowEvent::FrameRate(rate));
            }
            if view.meter.frames > self.most_shown {
                self.most_shown = view.meter.frames;
                self.projector.set_frame_rate(view.meter.mean());
            }
        }
    }
}
