//! Text. Each glyph is rasterised at its true size and angle, so it is sharp under any transform.

use glam::{Affine2, vec2};
use triveni_graphics::frame::{Glyph, Trace};
use wgpu::BindGroup;

use super::{Call, Draft, Recipe};

/// A glyph that is larger than this, in real pixels, is drawn as a path: the rasteriser's
/// fixed-point numbers would overflow.
const LARGEST: f32 = 8192.0;

/// The inputs of the vertex function in `glyphs.wgsl`.
type Instance = [f32; 10];

static RECIPE: Recipe = Recipe {
    source: include_str!("glyphs.wgsl"),
    buffers: &[Some(wgpu::VertexBufferLayout {
        array_stride: size_of::<Instance>() as u64,
        step_mode: wgpu::VertexStepMode::Instance,
        attributes: &wgpu::vertex_attr_array![0 => Float32x4, 1 => Float32x2, 2 => Float32x4],
    })],
    topology: wgpu::PrimitiveTopology::TriangleStrip,
    pictures: 2,
};

impl Draft<'_> {
    pub(super) fn glyphs(&mut self, glyphs: &[Glyph]) {
        let (scale, centre) = (vec2(self.scale, -self.scale), self.size.as_vec2() / 2.0);
        let to_pixels = Affine2::from_scale_angle_translation(scale, 0.0, centre);
        let mut run = None;
        for glyph in glyphs {
            let transform = to_pixels * glyph.transform;
            if transform.x_axis.abs().max(transform.y_axis.abs()).max_element() > LARGEST {
                self.stamps(run.take());
                self.traces(&[Trace::from(glyph)]);
                continue;
            }
            let (gpu, atlas) = (&self.painter.gpu, &mut self.painter.kit.atlas);
            let Some(stamp) = atlas.stamp(gpu, &glyph.verbs, transform, self.size) else {
                continue;
            };
            self.stamps(run.take_if(|(page, _)| *page != stamp.page));
            let (corner, size, texel) =
                (stamp.corner.as_vec2(), stamp.size.as_vec2(), stamp.texel.as_vec2());
            let triveni_graphics::Color { r, g, b, a } = glyph.color;
            let instance = [corner.x, corner.y, size.x, size.y, texel.x, texel.y, r, g, b, a];
            run.get_or_insert((stamp.page, Vec::new())).1.push(instance);
        }
        self.stamps(run);
        self.painter.kit.atlas.upload(&self.painter.gpu);
    }

    /// Draws glyphs that are on one page.
    fn stamps(&mut self, run: Option<(BindGroup, Vec<Instance>)>) {
        let Some((page, instances)) = run else { return };
        let (vertices, instances) = (vec![self.put(&instances)], instances.len() as u32);
        let mut call = Call { vertices, count: 4, instances, ..self.call(&RECIPE) };
        call.groups.push(page);
        self.calls.push(call);
    }
}
