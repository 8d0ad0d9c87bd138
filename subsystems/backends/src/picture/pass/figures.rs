//! Circles, rectangles and lines, which go to the card as the frame holds them.

use triveni_graphics::frame::Figure;

use super::{Call, Draft, Recipe};

static RECIPE: Recipe = Recipe {
    source: include_str!("figures.wgsl"),
    buffers: &[Some(wgpu::VertexBufferLayout {
        array_stride: size_of::<Figure>() as u64,
        step_mode: wgpu::VertexStepMode::Instance,
        attributes: &wgpu::vertex_attr_array![
            0 => Float32x2, 1 => Float32x4, 2 => Float32x4, 3 => Float32x4
        ],
    })],
    topology: wgpu::PrimitiveTopology::TriangleStrip,
    pictures: 1,
};

impl Draft<'_> {
    pub(super) fn figures(&mut self, figures: &[Figure]) {
        let vertices = vec![self.put(figures)];
        let call =
            Call { vertices, count: 4, instances: figures.len() as u32, ..self.call(&RECIPE) };
        self.calls.push(call);
    }
}
