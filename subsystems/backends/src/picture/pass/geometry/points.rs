//! Points, and the lines that join them. Both read the same buffer.

use std::collections::VecDeque;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::Mat4;
use triveni_graphics::Point;
use triveni_graphics::frame::{Geometry, Joining};
use wgpu::{VertexAttribute, VertexBufferLayout, vertex_attr_array};

use crate::picture::painter::Painter;
use crate::picture::pass::{Call, Data, Draft, Recipe};

const POINT: u64 = size_of::<Point>() as u64;

const fn every(
    points: u64,
    attributes: &'static [VertexAttribute],
) -> Option<VertexBufferLayout<'static>> {
    let step_mode = wgpu::VertexStepMode::Instance;
    Some(VertexBufferLayout { array_stride: points * POINT, step_mode, attributes })
}

const FIRST: &[VertexAttribute] = &vertex_attr_array![0 => Float32x4, 1 => Float32x4];
const SECOND: &[VertexAttribute] = &vertex_attr_array![2 => Float32x4, 3 => Float32x4];
const BEFORE: &[VertexAttribute] = &vertex_attr_array![4 => Float32x4];
const AFTER: &[VertexAttribute] = &vertex_attr_array![5 => Float32x4];

/// One recipe for what hides nothing, and one for what does.
macro_rules! recipes {
    ($shape:literal, $buffers:expr) => {
        [recipes!($shape, "soft.wgsl", $buffers), recipes!($shape, "solid.wgsl", $buffers)]
    };
    ($shape:literal, $edge:literal, $buffers:expr) => {
        Recipe {
            source: concat!(
                include_str!("space.wgsl"),
                include_str!("points.wgsl"),
                include_str!($edge),
                include_str!($shape)
            ),
            buffers: $buffers,
            topology: wgpu::PrimitiveTopology::TriangleStrip,
            pictures: 1,
        }
    };
}

static DISCS: [Recipe; 2] = recipes!("discs.wgsl", &[every(1, FIRST)]);
static CHAINS: [Recipe; 2] =
    recipes!("lines.wgsl", &[every(1, FIRST), every(1, SECOND), every(1, BEFORE), every(1, AFTER)]);
static PAIRS: [Recipe; 2] =
    recipes!("lines.wgsl", &[every(2, FIRST), every(2, SECOND), every(0, BEFORE), every(0, AFTER)]);

/// `Cloud` in `points.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Block {
    clip: Mat4,
    zoom: f32,
    margin: f32,
    leaves_out_opaque: u32,
    padding: u32,
}

impl Draft<'_> {
    /// In space the opaque ones go first, and hide what is behind them. The rest then hide nothing.
    pub(super) fn points(
        &mut self,
        geometry: &Geometry,
        all: &Arc<VecDeque<Point>>,
        joining: Joining,
    ) {
        let can_hide = self.can_hide(geometry);
        let Painter { gpu, geometry: store, .. } = &mut *self.painter;
        let kept = store.points(gpu, all);
        let opaque = if can_hide { kept.opaque(all) } else { 0 };
        // The buffer has a gap before the first point and another after the last.
        let from =
            |point: u64| Data { range: point * POINT..kept.data.range.end, ..kept.data.clone() };
        let (recipes, starts, instances): (&'static _, &[u64], _) = match joining {
            Joining::Apart => (&DISCS, &[1], all.len()),
            Joining::Chain => (&CHAINS, &[1, 2, 0, 3], all.len().saturating_sub(1)),
            Joining::Pairs => (&PAIRS, &[1, 2, 0, 0], all.len() / 2),
        };
        if instances == 0 {
            return;
        }
        let vertices: Vec<_> = starts.iter().copied().map(from).collect();
        let block = self.put_block(&Block {
            clip: self.clip(geometry) * geometry.model,
            zoom: self.zoom(geometry),
            // A quad must hold every sample of each pixel that is partly covered.
            margin: if self.samples > 1 { 1.0 } else { 0.5 },
            leaves_out_opaque: can_hide.into(),
            padding: 0,
        });
        for (is_opaque, count) in [(true, opaque), (false, all.len() - opaque)] {
            if count > 0 {
                let call = self.call_in_space(
                    &recipes[usize::from(is_opaque)],
                    geometry,
                    is_opaque,
                    block,
                );
                let (vertices, instances) = (vertices.clone(), instances as u32);
                self.calls.push(Call { vertices, count: 4, instances, ..call });
            }
        }
    }
}
