//! Windows, and drawing on them.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};

use glam::{UVec2, Vec2};
use triveni_vruta::{Address, DomainContext, GRAPHICS, LogLevel, Member, Runtime, Scope};

use crate::{Canvas, Color, Form, Mark, Paint};

const MAX_SIDE: u32 = 16_384;
const MAX_WINDOWS: u32 = 64;
/// A shape with a larger number in it is not drawn: a pixel would be below `f32`'s resolution.
const FARTHEST: f32 = 1e7;

/// Counts an engine's windows, from any thread.
#[derive(Default)]
pub struct Census {
    made: AtomicU32,
    open: AtomicU32,
}

/// The graphics domain's canvases, as drawn so far.
#[derive(Default)]
struct Stage {
    canvases: Vec<Canvas>,
    warned_of_overflow: bool,
}

pub fn take_canvases(here: &DomainContext) -> Vec<Canvas> {
    let take = |canvas: &mut Canvas| {
        let fresh = Vec::with_capacity(canvas.marks.len());
        let (clear, marks) = (canvas.clear.take(), std::mem::replace(&mut canvas.marks, fresh));
        Canvas { clear, marks, ..canvas.clone() }
    };
    here.local(|stage: &mut Stage| stage.canvases.iter_mut().map(take).collect())
}

/// A window to draw on, from a graphics task or from `compose`.
///
/// The origin is its centre, y points up, and the units are logical pixels. It keeps what is drawn
/// until [`background`](Self::background) covers it. It stays open when its handles are dropped.
#[derive(Clone)]
pub struct Window(Arc<Details>);

struct Details {
    address: Address,
    id: u32,
    title: Arc<str>,
    size: UVec2,
    closed: AtomicBool,
}

impl Window {
    /// Opens a window. At any other size (`--size`, or when resized) the piece is scaled to fit.
    ///
    /// # Panics
    /// Unless each side is from 1 to 16,384, or if 64 windows are open.
    #[track_caller]
    pub fn new(title: &str, width: u32, height: u32) -> Self {
        assert!(
            [width, height].iter().all(|side| (1..=MAX_SIDE).contains(side)),
            "a window's sides must be from 1 to {MAX_SIDE} pixels, not {width} × {height}"
        );
        let runtime = Runtime::current("Window::new");
        let id = runtime.service::<Census>().map_or(0, |census| {
            let one_more = |open| (open < MAX_WINDOWS).then_some(open + 1);
            let counted = census.open.fetch_update(Relaxed, Relaxed, one_more);
            assert!(counted.is_ok(), "{MAX_WINDOWS} windows are open; is `Window::new` in a loop?");
            census.made.fetch_add(1, Relaxed)
        });
        let window = Self(Arc::new(Details {
            address: Address::of_tasks(runtime, GRAPHICS.tasks()),
            id,
            title: title.replace('\0', "").into(),
            size: UVec2::new(width, height),
            closed: AtomicBool::new(false),
        }));
        let (opened, scope) = (window.clone(), Scope::current());
        window.0.address.edit(move |here| {
            opened.with_canvas(here, |_, _| ());
            scope.adopt(here, || Scoped(opened));
        });
        window
    }

    /// The size that it was made with.
    pub fn size(&self) -> Vec2 {
        self.0.size.as_vec2()
    }

    /// Covers the whole window. A colour that is not opaque leaves trails.
    #[track_caller]
    pub fn background(&self, color: Color) {
        self.draw(Mark { form: Form::Everything, paint: Paint::Fill, color });
    }

    /// A circle, to [`fill`](Shape::fill) or [`stroke`](Shape::stroke).
    #[must_use = "a shape is drawn by `.fill(..)` or `.stroke(..)`"]
    pub fn circle(&self, centre: Vec2, radius: f32) -> Shape<'_> {
        Shape { window: self, form: Form::Circle { centre, radius: radius.abs() } }
    }

    /// An upright rectangle, to [`fill`](Shape::fill) or [`stroke`](Shape::stroke).
    #[must_use = "a shape is drawn by `.fill(..)` or `.stroke(..)`"]
    pub fn rect(&self, centre: Vec2, size: Vec2) -> Shape<'_> {
        Shape { window: self, form: Form::Rect { centre, size: size.abs() } }
    }

    /// Closes it. The piece goes on, and later drawing on it does nothing.
    pub fn close(&self) {
        let details = self.0.clone();
        self.0.address.edit(move |here| {
            if !details.closed.swap(true, Relaxed) {
                here.local(|stage: &mut Stage| stage.canvases.retain(|c| c.window != details.id));
                here.runtime()
                    .service::<Census>()
                    .inspect(|census| _ = census.open.fetch_sub(1, Relaxed));
            }
        });
    }

    #[track_caller]
    fn draw(&self, mark: Mark) {
        let drawn = DomainContext::try_current(|here| {
            let at_home = here.address() == &self.0.address;
            if at_home {
                self.add(here, mark);
            } else if here.is_composing() {
                let window = self.clone();
                self.0.address.edit(move |home| window.add(home, mark));
            }
            at_home || here.is_composing()
        });
        assert!(drawn == Some(true), "only a task on GRAPHICS, or `compose`, can draw on {self:?}");
    }

    fn add(&self, here: &DomainContext, mark: Mark) {
        self.with_canvas(here, |canvas, warned| {
            if mark.form == Form::Everything && mark.color.a >= 1.0 {
                canvas.clear = Some(mark.color);
                canvas.marks.clear();
            } else if canvas.marks.len() < Canvas::MAX_MARKS {
                canvas.marks.extend(is_drawable(&mark).then_some(mark));
            } else if !std::mem::replace(warned, true) {
                let most = Canvas::MAX_MARKS;
                let text = format_args!(
                    "{self:?} was given more than {most} shapes in a frame; the rest are not drawn"
                );
                here.runtime().log(LogLevel::Warning, text);
            }
        });
    }

    fn with_canvas(&self, here: &DomainContext, work: impl FnOnce(&mut Canvas, &mut bool)) {
        let Details { id, title, size, closed, .. } = &*self.0;
        if closed.load(Relaxed) {
            return;
        }
        here.local(|Stage { canvases, warned_of_overflow }| {
            let at =
                canvases.binary_search_by_key(id, |canvas| canvas.window).unwrap_or_else(|at| {
                    let (title, marks) = (title.clone(), Vec::new());
                    canvases
                        .insert(at, Canvas { window: *id, title, size: *size, clear: None, marks });
                    at
                });
            work(&mut canvases[at], warned_of_overflow);
        });
    }
}

struct Scoped(Window);

impl Member for Scoped {
    fn is_over(&self) -> bool {
        self.0.0.closed.load(Relaxed)
    }

    fn release(&self, _: &DomainContext) {
        self.0.close();
    }
}

fn is_drawable(mark: &Mark) -> bool {
    let near = |v: Vec2| v.abs().cmplt(Vec2::splat(FARTHEST)).all();
    let placed = match mark.form {
        Form::Circle { centre, radius } => near(centre) && radius < FARTHEST,
        Form::Rect { centre, size } => near(centre) && near(size),
        Form::Everything => true,
    };
    placed && !matches!(mark.paint, Paint::Stroke(width) if !(0.0..FARTHEST).contains(&width))
}

impl fmt::Debug for Window {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the window {:?}", self.0.title)
    }
}

/// A shape on a window, ready to be painted. One with a NaN in it, or a number beyond ten million,
/// draws nothing.
#[derive(Clone, Copy, Debug)]
pub struct Shape<'a> {
    window: &'a Window,
    form: Form,
}

impl Shape<'_> {
    /// Paints its inside.
    #[track_caller]
    pub fn fill(self, color: Color) -> Self {
        self.window.draw(Mark { form: self.form, paint: Paint::Fill, color });
        self
    }

    /// Paints a line of this width, centred on its outline.
    #[track_caller]
    pub fn stroke(self, color: Color, width: f32) -> Self {
        self.window.draw(Mark { form: self.form, paint: Paint::Stroke(width), color });
        self
    }
}
