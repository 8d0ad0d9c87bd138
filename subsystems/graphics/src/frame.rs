//! A frame as plain data, for any backend to draw.

use std::sync::Arc;

use glam::{UVec2, Vec2};
use triveni_vruta::Time;

use crate::Color;

/// What was drawn since the frame before.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Frame {
    /// Its number: it is at `number / fps` seconds.
    pub number: u64,
    /// Its instant.
    pub time: Time,
    /// One for each open window, oldest first.
    pub canvases: Vec<Canvas>,
}

/// One window's part of a frame. A window keeps what was drawn on it before, and starts black.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Canvas {
    /// The same from frame to frame.
    pub window: u32,
    /// The window's title.
    pub title: Arc<str>,
    /// The size that the piece draws for, in logical pixels.
    pub size: UVec2,
    /// An opaque colour that first replaces all that was there.
    pub clear: Option<Color>,
    /// What is then drawn, in order.
    pub marks: Vec<Mark>,
}

/// One shape, painted once. Its numbers are finite.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mark {
    /// What shape it is.
    pub form: Form,
    /// Whether it is filled or outlined.
    pub paint: Paint,
    /// Its colour.
    pub color: Color,
}

/// A shape, in logical pixels from the window's centre, with y up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// A circle.
    Circle {
        /// Its centre.
        centre: Vec2,
        /// Its radius.
        radius: f32,
    },
    /// An upright rectangle.
    Rect {
        /// Its centre.
        centre: Vec2,
        /// Its width and height.
        size: Vec2,
    },
    /// The whole window.
    Everything,
}

/// How a shape is painted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Paint {
    /// Its inside.
    Fill,
    /// A line of this width, centred on its outline.
    Stroke(f32),
}

impl Canvas {
    /// The most marks that one canvas holds. Later ones in a frame are not drawn; when frames
    /// merge, the oldest go.
    pub const MAX_MARKS: usize = 1 << 21;
}

impl Frame {
    /// Becomes one frame that leaves the same picture as this and then `later` would.
    pub fn merge(&mut self, mut later: Self) {
        for canvas in later.canvases.iter_mut().filter(|canvas| canvas.clear.is_none()) {
            if let Some(earlier) = self.canvases.iter_mut().find(|old| old.window == canvas.window)
            {
                earlier.marks.append(&mut canvas.marks);
                earlier.marks.drain(..earlier.marks.len().saturating_sub(Canvas::MAX_MARKS));
                (canvas.clear, canvas.marks) = (earlier.clear, std::mem::take(&mut earlier.marks));
            }
        }
        *self = later;
    }
}
