//! Drawing in two dimensions: canvases, the shapes on them, and what those are painted with.

mod canvas;
mod ink;
mod lettering;
mod path;
mod shape;
mod texture;

pub use canvas::{Blend, Canvas};
pub use ink::{Gradient, Ink};
pub(crate) use lettering::Lettering;
pub use path::Path;
pub use shape::{Cap, Join, Shape};
#[cfg(feature = "picture")]
pub(crate) use texture::Still;
pub use texture::{Feed, Texture};

use glam::Vec2;

/// What reaches further than this is not drawn: a pixel would be below `f32`'s resolution.
pub(crate) const FARTHEST: f32 = 1e7;

/// Whether a place or a size can be drawn. One with a NaN in it cannot.
#[inline]
pub(crate) fn is_near(place: Vec2) -> bool {
    place.abs().cmplt(Vec2::splat(FARTHEST)).all()
}
