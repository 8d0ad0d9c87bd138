//! Covering one texture with another.

use std::collections::HashMap;

use wgpu::{LoadOp, RenderPass, RenderPipeline, TextureFormat, TextureView};

use super::depth::DepthUse;
use super::gpu::Gpu;

/// A fragment function of `blit.wgsl`. All but `Stretch` want a picture of the target's size.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Blit {
    Stretch,
    Same,
    OverBlack,
    Premultiply,
    Grey,
}

#[derive(Default)]
pub struct Blitter(HashMap<(Blit, TextureFormat, u32, DepthUse), RenderPipeline>);

impl Blitter {
    /// Covers `to`, which has this format, with `from`.
    pub fn cover(
        &mut self,
        gpu: &Gpu,
        blit: Blit,
        from: &TextureView,
        to: &TextureView,
        format: TextureFormat,
    ) {
        gpu.pass(to, None, LoadOp::Clear(wgpu::Color::TRANSPARENT), |pass| {
            self.draw(gpu, blit, from, pass, (format, 1, DepthUse::Absent));
        });
    }

    /// Covers the viewport of a pass that has this format, number of samples and depth.
    pub fn draw(
        &mut self,
        gpu: &Gpu,
        blit: Blit,
        from: &TextureView,
        pass: &mut RenderPass<'_>,
        (format, samples, depth): (TextureFormat, u32, DepthUse),
    ) {
        let entry = self.0.entry((blit, format, samples, depth));
        pass.set_pipeline(entry.or_insert_with(|| pipeline(gpu, blit, format, samples, depth)));
        pass.set_bind_group(0, &gpu.bind_picture(from, true), &[]);
        pass.draw(0..3, 0..1);
    }
}

fn pipeline(
    gpu: &Gpu,
    blit: Blit,
    format: TextureFormat,
    samples: u32,
    depth: DepthUse,
) -> RenderPipeline {
    let module = &gpu.device.create_shader_module(wgpu::include_wgsl!("blit.wgsl"));
    let fragment = match blit {
        Blit::Stretch => "stretch",
        Blit::Same => "same",
        Blit::OverBlack => "over_black",
        Blit::Premultiply => "premultiply",
        Blit::Grey => "grey",
    };
    gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: Some(&gpu.pipeline_layout(&[&gpu.picture_layout])),
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &[],
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: Some(fragment),
            compilation_options: Default::default(),
            targets: &[Some(format.into())],
        }),
        primitive: Default::default(),
        depth_stencil: depth.state(),
        multisample: wgpu::MultisampleState { count: samples, ..Default::default() },
        multiview_mask: None,
        cache: None,
    })
}
