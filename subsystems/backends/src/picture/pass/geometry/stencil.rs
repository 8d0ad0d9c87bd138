//! Paths whose triangles are kept.

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec3, Vec4};
use triveni_graphics::frame::{Geometry, Stencil};

use crate::picture::painter::Painter;
use crate::picture::pass::{Call, Draft, Recipe, traces};

static RECIPE: Recipe = Recipe {
    source: include_str!("stencil.wgsl"),
    buffers: traces::BUFFERS,
    topology: wgpu::PrimitiveTopology::TriangleList,
    pictures: 1,
};

/// `Coat` in `stencil.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Block {
    clip: Mat4,
    color: Vec4,
}

impl Draft<'_> {
    pub(super) fn stencil(&mut self, geometry: &Geometry, stencil: &Stencil) {
        let zoom = self.fineness(geometry, stencil);
        if !zoom.is_normal() {
            return;
        }
        let clip =
            self.clip(geometry) * geometry.model * Mat4::from_scale(Vec3::splat(zoom.recip()));
        // A fill and its stroke are in one plane, where rounding would decide which is nearer. So all
        // the colour goes on first, and then the opaque coats again, with none, for their depth.
        let colored = stencil.coats.iter().map(|coat| (coat, coat.color.premultiplied(), false));
        let can_hide = self.can_hide(geometry);
        let opaque = stencil.coats.iter().filter(|coat| can_hide && coat.color.a >= 1.0);
        for (coat, color, hides) in colored.chain(opaque.map(|coat| (coat, [0.0; 4], true))) {
            let Painter { gpu, geometry: store, .. } = &mut *self.painter;
            let (vertices, indices) = store.cut(gpu, coat, zoom);
            let block = self.put_block(&Block { clip, color: color.into() });
            let call = Call {
                vertices: vec![vertices],
                count: (indices.range.end / 4) as u32,
                indices: Some(indices),
                ..self.call_in_space(&RECIPE, geometry, hides, block)
            };
            self.calls.push(call);
        }
    }

    /// Real pixels to the path's unit at its middle, rounded up to a power of two.
    fn fineness(&self, geometry: &Geometry, stencil: &Stencil) -> f32 {
        let ([low, high], Geometry { model, sight, .. }) = (stencil.bounds, geometry);
        let middle = *model * low.midpoint(high).extend(0.0).extend(1.0);
        // In perspective its middle may be beside the eye, and no nearer a part than this need be sharp.
        let nearest =
            model.transform_vector3((high - low).extend(0.0)).length() / 8.0 * sight.eye.w;
        (self.zoom(geometry) / (sight.projection * middle).w.max(nearest)).log2().ceil().exp2()
    }
}
