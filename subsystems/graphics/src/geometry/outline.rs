//! Paths that are cut into triangles once.

use glam::{Affine2, Vec2};

use crate::draw::{FARTHEST, is_near};
use crate::frame::{Body, Pen, Stencil, Trace};
use crate::{Cap, Color, Drawable, Join, Path, Scene};

/// A [`Path`] with its fill and its stroke, flat or in the plane where z is 0. It is cut into triangles
/// again only when the path or the pen changes, or when its size on the screen doubles or halves.
///
/// ```
/// # use {triveni_graphics::prelude::*, glam::*};
/// let moon = Path::new().arc(Vec2::ZERO, 80.0, 1.0..5.3).quad_to(vec2(-60.0, 0.0), vec2(43.0, 67.0));
/// let moon = Outline::new(moon.close()).fill(Color::WHITE).stroke(Color::BLACK, 2.0);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outline {
    /// Its shape.
    pub path: Path,
    /// The colour of its inside.
    pub fill: Option<Color>,
    /// The colour and the width of its line.
    pub stroke: Option<(Color, f32)>,
    /// How that ends.
    pub cap: Cap,
    /// How that turns corners.
    pub join: Join,
}

impl Outline {
    /// One with no fill and no stroke yet.
    pub fn new(path: Path) -> Self {
        Self { path, fill: None, stroke: None, cap: Cap::default(), join: Join::default() }
    }

    /// The same with this fill.
    #[must_use]
    pub fn fill(self, color: Color) -> Self {
        Self { fill: Some(color), ..self }
    }

    /// The same with this stroke.
    #[must_use]
    pub fn stroke(self, color: Color, width: f32) -> Self {
        Self { stroke: Some((color, width)), ..self }
    }
}

impl Drawable for Outline {
    fn draw_in(&self, scene: &Scene) {
        let can_be_drawn = |corners: &[Vec2; 2]| corners.iter().copied().all(is_near);
        let Some(bounds) = self.path.bounds().filter(can_be_drawn) else { return };
        let fill = self.fill.map(|color| (color, None));
        let stroke = self.stroke.filter(|(_, width)| (0.0..FARTHEST).contains(width));
        let pen = |width| Some(Pen { width, cap: self.cap, join: self.join });
        let coats = fill.into_iter().chain(stroke.map(|(color, width)| (color, pen(width))));
        let (verbs, transform) = (&self.path.verbs, Affine2::IDENTITY);
        let trace = |(color, pen)| Trace { verbs: verbs.clone(), transform, pen, color };
        let stencil = Stencil { bounds, coats: coats.map(trace).collect() };
        scene.at_home(move |scene, here| scene.add(here, Body::Stencil(stencil), None));
    }
}
