//! Windows: canvases that are shown.

use std::fmt;
use std::ops::Deref;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use triveni_vruta::{DomainContext, Member, Runtime, Scope};

use crate::Canvas;
use crate::frame::{Pane, SheetKind};
use crate::stage::Stage;

const MAX_WINDOWS: u32 = 64;

/// Counts an engine's windows, from any thread.
#[derive(Default)]
pub struct Census {
    made: AtomicU32,
    open: AtomicU32,
}

/// A [`Canvas`] on the screen, with all of its methods. It starts black, and stays open when its
/// handles are dropped.
#[derive(Clone)]
pub struct Window {
    canvas: Canvas,
    number: u32,
}

impl Window {
    /// Opens a window. At any other size (`--size`, or when resized) the piece is scaled to fit.
    ///
    /// # Panics
    /// Unless each side is from 1 to 16,384, or if 64 windows are open.
    #[track_caller]
    pub fn new(title: &str, width: u32, height: u32) -> Self {
        let title = title.replace('\0', "");
        let canvas =
            Canvas::open(format!("the window {title:?}"), width, height, SheetKind::Window);
        let number = Runtime::current("Window::new").service::<Census>().map_or(0, |census| {
            let one_more = |open| (open < MAX_WINDOWS).then_some(open + 1);
            let counted = census.open.fetch_update(Relaxed, Relaxed, one_more);
            assert!(counted.is_ok(), "{MAX_WINDOWS} windows are open; is `Window::new` in a loop?");
            census.made.fetch_add(1, Relaxed)
        });
        let pane = Pane { number, title: title.into(), sheet: canvas.board.sheet.clone() };
        let window = Self { canvas, number };
        let (opened, scope) = (window.clone(), Scope::current());
        window.board.address.edit(move |here| {
            if !opened.board.is_closed.load(Relaxed) {
                here.local(|Stage { windows, .. }| {
                    windows.insert(windows.partition_point(|older| older.number < number), pane);
                });
            }
            scope.adopt(here, || Scoped(opened));
        });
        window
    }

    /// Closes it. The piece goes on, and later drawing on it does nothing.
    pub fn close(&self) {
        let Self { canvas: Canvas { board, .. }, number } = self.clone();
        self.board.address.edit(move |here| {
            if !board.is_closed.swap(true, Relaxed) {
                here.local(|stage: &mut Stage| stage.windows.retain(|pane| pane.number != number));
                here.runtime()
                    .service::<Census>()
                    .inspect(|census| _ = census.open.fetch_sub(1, Relaxed));
            }
        });
    }
}

impl Deref for Window {
    type Target = Canvas;

    fn deref(&self) -> &Canvas {
        &self.canvas
    }
}

struct Scoped(Window);

impl Member for Scoped {
    fn is_over(&self) -> bool {
        self.0.board.is_closed.load(Relaxed)
    }

    fn release(&self, _: &DomainContext) {
        self.0.close();
    }
}

impl fmt::Debug for Window {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.canvas.fmt(f)
    }
}
