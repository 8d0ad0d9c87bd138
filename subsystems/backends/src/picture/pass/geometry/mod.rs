//! Meshes, points and lines, which stay on the card for as long as they do not change.

mod points;
mod stencil;
mod store;
mod surface;

use glam::{Mat4, Vec2};
use triveni_graphics::Blend;
use triveni_graphics::frame::{Body, Geometry};

use super::{Call, Draft, Recipe};
use crate::picture::depth::DepthUse;
pub use store::Store;

impl Draft<'_> {
    pub(super) fn geometry(&mut self, geometry: &Geometry) {
        match &geometry.body {
            Body::Surface(surface) => self.surface(geometry, surface),
            Body::Points(all, joining) => self.points(geometry, all, *joining),
            Body::Stencil(stencil) => self.stencil(geometry, stencil),
        }
    }

    /// From the scene to what a vertex shader gives.
    fn clip(&self, geometry: &Geometry) -> Mat4 {
        let Vec2 { x, y } = self.scale / (self.size.as_vec2() / 2.0);
        Mat4::from_diagonal([x, y, 1.0, 1.0].into()) * geometry.sight.projection
    }

    /// Real pixels to the body's own unit, along its longest axis, where w is 1.
    fn zoom(&self, geometry: &Geometry) -> f32 {
        let stretch = (0..3).map(|axis| geometry.model.col(axis).length()).fold(0.0, f32::max);
        self.scale * geometry.sight.zoom * stretch
    }

    /// Whether the opaque parts of the mark in hand hide what is behind them.
    fn can_hide(&self, geometry: &Geometry) -> bool {
        geometry.sight.has_depth && self.blend == Blend::Alpha
    }

    fn depth_in_space(&self, geometry: &Geometry, is_opaque: bool) -> DepthUse {
        match geometry.sight.has_depth {
            true if is_opaque && self.can_hide(geometry) => DepthUse::Written,
            true => DepthUse::Tested,
            false => self.depth,
        }
    }

    /// Like [`Draft::call`], with depth if the geometry has that, and with the mark's own block.
    fn call_in_space(
        &mut self,
        recipe: &'static Recipe,
        geometry: &Geometry,
        is_opaque: bool,
        block: u32,
    ) -> Call {
        let flat = self.depth;
        self.depth = self.depth_in_space(geometry, is_opaque);
        let mut call = self.call(recipe);
        (self.depth, call.blocks[2]) = (flat, block);
        call
    }
}
