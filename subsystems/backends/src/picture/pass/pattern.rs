//! Gradients and pictures, as `common.wgsl` reads them.

use bytemuck::{Pod, Zeroable};
use glam::{Affine2, Vec2};
use triveni_graphics::Gradient;
use triveni_graphics::frame::{Pattern, Source};

use super::Draft;

/// `Pattern` in `common.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Block {
    map: [f32; 6],
    source: u32,
    padding: u32,
    positions: [f32; Gradient::MAX_STOPS],
    colors: [[f32; 4]; Gradient::MAX_STOPS],
}

/// Where a pattern's block is, and its picture if it has one.
#[derive(Clone)]
pub struct Bound {
    pub offset: u32,
    pub picture: Option<wgpu::BindGroup>,
}

impl Draft<'_> {
    pub(super) fn bind(&mut self, pattern: &Pattern) -> Bound {
        let mut map = pattern.map * Affine2::from_scale(Vec2::splat(self.scale.recip()));
        let (mut block, mut bound) = (Block::zeroed(), None);
        block.positions.fill(1e30);
        match &pattern.source {
            Source::Linear(stops) | Source::Radial(stops) => {
                block.source = matches!(pattern.source, Source::Radial(_)).into();
                for (at, &(position, color)) in stops.iter().enumerate() {
                    (block.positions[at], block.colors[at]) = (position, color.premultiplied());
                }
            }
            Source::Picture { picture, is_smooth } => {
                let sampled = self.painter.sample(picture);
                (block.source, map) = (2, sampled.within * map);
                bound = Some(self.painter.gpu.bind_picture(&sampled.view, *is_smooth));
            }
        }
        block.map = map.to_cols_array();
        Bound { offset: self.put_block(&block), picture: bound }
    }
}
