//! The copies of sheets that shaders need: smaller, cropped or blended.

use std::collections::HashMap;
use std::sync::Arc;

use glam::UVec2;
use triveni_graphics::frame::Sheet;
use wgpu::{LoadOp, RenderPipeline, Texture, TextureUsages, TextureView};

use super::{module, triangles};
use crate::picture::cache::Cache;
use crate::picture::gpu::Gpu;
use crate::picture::sheets::FORMAT;

#[derive(Default)]
pub struct Copies {
    /// By their fragment function in `copies.wgsl`.
    pipelines: HashMap<&'static str, RenderPipeline>,
    pyramids: Cache<Sheet, Option<Texture>>,
}

impl Copies {
    /// Covers `to` with what a function makes of two pictures.
    pub fn run(
        &mut self,
        gpu: &Gpu,
        function: &'static str,
        from: [&TextureView; 2],
        to: &TextureView,
    ) {
        let pipeline = self.pipelines.entry(function).or_insert_with(|| {
            let layout = gpu.pipeline_layout(&[&gpu.picture_layout; 2]);
            let module = module(&gpu.device, include_str!("copies.wgsl"));
            triangles(&gpu.device, &layout, &module, Some(function), None)
        });
        gpu.pass(to, None, LoadOp::Clear(wgpu::Color::TRANSPARENT), |pass| {
            pass.set_pipeline(pipeline);
            (0..)
                .zip(from)
                .for_each(|(at, view)| pass.set_bind_group(at, &gpu.bind_picture(view, true), &[]));
            pass.draw(0..3, 0..1);
        });
    }

    /// What a sheet holds, with mip levels down to a few pixels. Its last row and column are repeated
    /// until each level is exactly half of the one before: halving an odd size would not keep the light.
    pub fn pyramid(&mut self, gpu: &Gpu, sheet: &Arc<Sheet>, view: &TextureView) -> TextureView {
        let size = UVec2::new(view.texture().width(), view.texture().height());
        let halvings = size.max_element().ilog2().saturating_sub(2);
        let most = gpu.device.limits().max_texture_dimension_2d;
        let size = size.map(|side| side.next_multiple_of(1 << halvings).min(most));
        let descriptor = wgpu::TextureDescriptor {
            mip_level_count: 1 + halvings,
            ..Gpu::describe(size, FORMAT, TextureUsages::TEXTURE_BINDING)
        };
        let kept = self.pyramids.get_or_make(sheet, || None);
        kept.take_if(|texture| texture.size() != descriptor.size);
        let make = || gpu.device.create_texture(&descriptor);
        let (texture, mut larger) = (kept.get_or_insert_with(make).clone(), view.clone());
        for level in 0..texture.mip_level_count() {
            let smaller = texture.create_view(&wgpu::TextureViewDescriptor {
                base_mip_level: level,
                mip_level_count: Some(1),
                ..Default::default()
            });
            self.run(gpu, if level == 0 { "extend" } else { "halve" }, [&larger; 2], &smaller);
            larger = smaller;
        }
        texture.create_view(&Default::default())
    }

    /// The middle of a picture, of this size.
    pub fn middle(&mut self, gpu: &Gpu, view: &TextureView, size: UVec2) -> TextureView {
        let blank = || {
            gpu.texture(size, FORMAT, TextureUsages::TEXTURE_BINDING)
                .create_view(&Default::default())
        };
        // The second picture only tells the function the size.
        let (middle, like) = (blank(), blank());
        self.run(gpu, "middle", [view, &like], &middle);
        middle
    }

    pub fn sweep(&mut self) {
        self.pyramids.sweep();
    }
}
