//! Covering one texture with another.

use std::collections::HashMap;

use wgpu::{LoadOp, RenderPass, RenderPipeline, TextureFormat, TextureView};

use super::depth::DepthUse;
use super::gpu::Gpu;
use super::pipeline::Plan;
use super::sheets::FORMAT;

/// A fragment function of `blit.wgsl`. Those that do not resize want pictures of the target's size.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Blit {
    Stretch,
    Same,
    OverBlack,
    Premultiply,
    Grey,
    Extend,
    Halve,
    Middle,
    Add,
    Multiply,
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

    /// Covers `to`, which has a sheet's format, with what a function makes of two pictures.
    pub fn combine(
        &mut self,
        gpu: &Gpu,
        blit: Blit,
        [first, second]: [&TextureView; 2],
        to: &TextureView,
    ) {
        gpu.pass(to, None, LoadOp::Clear(wgpu::Color::TRANSPARENT), |pass| {
            pass.set_bind_group(1, &gpu.bind_picture(second, true), &[]);
            self.draw(gpu, blit, first, pass, (FORMAT, 1, DepthUse::Absent));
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
    let (fragment, pictures) = match blit {
        Blit::Stretch => ("stretch", 1),
        Blit::Same => ("same", 1),
        Blit::OverBlack => ("over_black", 1),
        Blit::Premultiply => ("premultiply", 1),
        Blit::Grey => ("grey", 1),
        Blit::Extend => ("extend", 1),
        Blit::Halve => ("halve", 1),
        Blit::Middle => ("middle", 2),
        Blit::Add => ("add", 2),
        Blit::Multiply => ("multiply", 2),
    };
    let groups = vec![&gpu.picture_layout; pictures];
    let plain = Plan::new(include_str!("blit.wgsl"), &groups, format.into());
    Plan { fragment: Some(fragment), samples, depth, ..plain }.build(&gpu.device)
}
