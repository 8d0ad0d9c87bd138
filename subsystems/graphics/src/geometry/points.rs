//! Round points, and lines through them.

use std::ops::{Deref, DerefMut};

use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use serde::{Deserialize, Serialize};

use super::Collection;
use crate::frame::{Body, Joining};
use crate::{Color, Drawable, Scene, Spatial};

/// A disc that faces the viewer. With a NaN in its place or size, it is not drawn.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable, Serialize, Deserialize)]
#[repr(C)]
#[non_exhaustive]
pub struct Point {
    /// Its centre.
    pub position: Vec3,
    /// Its width, in the same units. One that is smaller than a pixel is as faint as it is small.
    pub size: f32,
    /// Its colour.
    pub color: Color,
}

/// Points, drawn in one call from the oldest to the newest.
///
/// ```
/// # use {triveni_graphics::prelude::*, glam::*};
/// # fn draw(window: Window) {
/// let seed = |n: f32| Point::at(Vec2::from_angle(n * 2.399_963) * n.sqrt() * 8.0).size(7.0);
/// let sunflower: Points = (0..1000).map(|n| seed(n as f32)).collect();
/// window.draw(&sunflower);
/// # }
/// ```
pub type Points = Collection<Point>;

/// A line through points, flat or in space, whose width and colour are theirs. It has all the methods
/// of a [`Collection`]. Its ends and corners are round, and a point with a NaN in it makes a gap.
///
/// ```
/// # use {triveni_graphics::prelude::*, glam::*};
/// let mut comet = Trail::new().keeping(200);
/// comet.push(Point::at(vec2(10.0, 20.0)).size(3.0));
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Trail(Points);

impl Point {
    /// A white one, of size 4.
    #[inline]
    pub fn at(position: impl Spatial) -> Self {
        Self { position: position.in_space(), size: 4.0, color: Color::WHITE }
    }

    /// The same with this size.
    #[inline]
    #[must_use]
    pub fn size(self, size: f32) -> Self {
        Self { size, ..self }
    }

    /// The same with this colour.
    #[inline]
    #[must_use]
    pub fn color(self, color: Color) -> Self {
        Self { color, ..self }
    }
}

impl Points {
    #[track_caller]
    pub(super) fn draw_joined(&self, scene: &Scene, joining: Joining) {
        let body = Body::Points(self.items.clone(), joining);
        if !self.is_empty() {
            scene.at_home(move |scene, here| scene.add(here, body, None));
        }
    }
}

impl Drawable for Points {
    fn draw_in(&self, scene: &Scene) {
        self.draw_joined(scene, Joining::Apart);
    }
}

impl Trail {
    /// One with no points.
    pub fn new() -> Self {
        Self::default()
    }

    /// The same, keeping only this many of the newest points, as [`Collection::keeping`] does.
    #[must_use]
    #[track_caller]
    pub fn keeping(self, capacity: usize) -> Self {
        Self(self.0.keeping(capacity))
    }
}

impl FromIterator<Point> for Trail {
    fn from_iter<I: IntoIterator<Item = Point>>(points: I) -> Self {
        Self(points.into_iter().collect())
    }
}

impl Deref for Trail {
    type Target = Points;

    fn deref(&self) -> &Points {
        &self.0
    }
}

impl DerefMut for Trail {
    fn deref_mut(&mut self) -> &mut Points {
        &mut self.0
    }
}

impl Drawable for Trail {
    fn draw_in(&self, scene: &Scene) {
        self.0.draw_joined(scene, Joining::Chain);
    }
}
