//! Windows: canvases that are shown.

mod ledger;
mod senses;
mod state;

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use glam::UVec2;
use triveni_input::WindowEvent;
use triveni_kriya::Latest;
use triveni_vruta::{Address, DomainContext, INPUT, Member, Runtime, Scope};

use crate::Canvas;
use crate::frame::{Pane, SheetKind};
use crate::stage::Stage;
pub use ledger::take_window_event;
pub use senses::{Pressable, WindowEvents};

const MAX_WINDOWS: u32 = 64;

/// Counts an engine's windows, from any thread.
pub struct Census {
    made: AtomicU32,
    open: AtomicU32,
    /// The real pixels that the host gives each window at first, if not the window's own size.
    size: Option<UVec2>,
    newest: Latest<Arc<ledger::Tableau>>,
}

impl Census {
    pub fn new(size: Option<UVec2>) -> Self {
        Self { made: 0.into(), open: 0.into(), size, newest: Latest::new(Arc::default()) }
    }
}

/// A [`Canvas`] on the screen, with all of its methods. It starts black, and stays open when its
/// handles are dropped.
#[derive(Clone)]
pub struct Window {
    canvas: Canvas,
    number: u32,
    first_pixels: UVec2,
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
        let census = Runtime::current("Window::new").service::<Census>();
        let first_pixels =
            census.as_ref().and_then(|it| it.size).unwrap_or(canvas.board.sheet.size);
        let number = census.map_or(0, |census| {
            let one_more = |open| (open < MAX_WINDOWS).then_some(open + 1);
            let counted = census.open.fetch_update(Relaxed, Relaxed, one_more);
            assert!(counted.is_ok(), "{MAX_WINDOWS} windows are open; is `Window::new` in a loop?");
            census.made.fetch_add(1, Relaxed)
        });
        let pane = Pane {
            number,
            title: title.into(),
            sheet: canvas.board.sheet.clone(),
            processed: None,
        };
        let window = Self { canvas, number, first_pixels };
        let (opened, scope) = (window.clone(), Scope::current());
        window.board.address.edit(move |here| {
            if !opened.is_shut() {
                here.local(|Open(all)| all.push(opened.clone()));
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
        let (window, number) = (self.clone(), self.number);
        self.board.address.edit(move |here| {
            window.mark_closed();
            shut(here, number);
            Address::of_tasks(here.runtime().clone(), INPUT.tasks())
                .edit(move |input| take_window_event(input, number, WindowEvent::Closed));
        });
    }

    fn mark_closed(&self) {
        if !self.board.is_closed.swap(true, Relaxed)
            && let Some(census) = self.board.address.runtime().service::<Census>()
        {
            census.open.fetch_sub(1, Relaxed);
        }
    }

    fn is_shut(&self) -> bool {
        self.board.is_closed.load(Relaxed)
    }
}

/// The windows that are on the stage.
#[derive(Default)]
struct Open(Vec<Window>);

/// Takes a window off the stage, in the graphics domain. It may not have got there yet.
fn shut(here: &DomainContext, number: u32) {
    here.local(|stage: &mut Stage| stage.windows.retain(|pane| pane.number != number));
    for window in
        here.local(|Open(all)| Vec::from_iter(all.extract_if(.., |it| it.number == number)))
    {
        window.mark_closed();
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
        self.0.is_shut()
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
