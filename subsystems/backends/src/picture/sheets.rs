//! The textures in which windows and canvases keep their contents.

use std::sync::Arc;

use glam::{UVec2, Vec2};
use triveni_graphics::frame::{Sheet, SheetKind};
use wgpu::{LoadOp, TextureFormat, TextureUsages, TextureView};

use super::blit::{Blit, Blitter};
use super::cache::Cache;
use super::depth::DepthUse;
use super::gpu::Gpu;

/// Linear light, multiplied by opacity, with enough range that faint trails fade all the way.
pub const FORMAT: TextureFormat = TextureFormat::Rgba16Float;
/// How many samples a pixel has where triangles are drawn. Every card can do four.
pub const SAMPLES: u32 = 4;

/// A sheet's pixels.
pub struct Paper {
    pub view: TextureView,
    pub size: UVec2,
    /// Real pixels per logical pixel: the most at which the whole piece fits.
    pub scale: f32,
    spare: Option<TextureView>,
    multisampled: Option<TextureView>,
    depth: Option<TextureView>,
}

impl Paper {
    fn new(gpu: &Gpu, sheet: &Sheet, size: UVec2) -> Self {
        let scale = sheet.scale_in(size);
        Self {
            view: blank(gpu, size, 1),
            size,
            scale,
            spare: None,
            multisampled: None,
            depth: None,
        }
    }

    /// Gives what it holds to be read, and takes another texture, every pixel of which is then to be drawn.
    pub fn turn_over(&mut self, gpu: &Gpu) -> TextureView {
        let fresh = self.spare.take().unwrap_or_else(|| blank(gpu, self.size, 1));
        self.spare.insert(std::mem::replace(&mut self.view, fresh)).clone()
    }

    /// A texture to draw triangles in. It keeps nothing between passes.
    pub fn multisampled(&mut self, gpu: &Gpu) -> TextureView {
        self.multisampled.get_or_insert_with(|| blank(gpu, self.size, SAMPLES)).clone()
    }

    /// The depth of each of that texture's samples, which is kept.
    pub fn depth(&mut self, gpu: &Gpu) -> TextureView {
        let plain = Gpu::describe(self.size, super::depth::FORMAT, TextureUsages::empty());
        let descriptor = wgpu::TextureDescriptor { sample_count: SAMPLES, ..plain };
        let make = || gpu.device.create_texture(&descriptor).create_view(&Default::default());
        self.depth.get_or_insert_with(make).clone()
    }

    /// How much of its width and height the piece takes up.
    pub fn used(&self, sheet: &Sheet) -> Vec2 {
        sheet.size.as_vec2() * self.scale / self.size.as_vec2()
    }
}

fn blank(gpu: &Gpu, size: UVec2, samples: u32) -> TextureView {
    let usage = if samples == 1 { TextureUsages::TEXTURE_BINDING } else { TextureUsages::empty() };
    let descriptor =
        wgpu::TextureDescriptor { sample_count: samples, ..Gpu::describe(size, FORMAT, usage) };
    gpu.device.create_texture(&descriptor).create_view(&Default::default())
}

pub struct Sheets {
    papers: Cache<Sheet, Paper>,
    /// The scale of the oldest window, which canvases follow.
    pub scale: f32,
}

impl Sheets {
    pub fn get(&self, sheet: &Arc<Sheet>) -> Option<&Paper> {
        self.papers.get(sheet)
    }

    /// A sheet's paper. A window's keeps the size that it was last fitted to.
    pub fn paper(&mut self, gpu: &Gpu, blitter: &mut Blitter, sheet: &Arc<Sheet>) -> &mut Paper {
        let most = gpu.device.limits().max_texture_dimension_2d as f32;
        let scale = if sheet.kind == SheetKind::Exact { 1.0 } else { self.scale };
        let scale = scale.min(most / sheet.size.max_element() as f32);
        let size = match self.get(sheet) {
            Some(paper) if sheet.kind == SheetKind::Window => paper.size,
            _ => (sheet.size.as_vec2() * scale).round().as_uvec2().max(UVec2::ONE),
        };
        self.fit(gpu, blitter, sheet, size)
    }

    /// Gives a sheet this many pixels, and scales what it holds to match.
    pub fn fit(
        &mut self,
        gpu: &Gpu,
        blitter: &mut Blitter,
        sheet: &Arc<Sheet>,
        size: UVec2,
    ) -> &mut Paper {
        let empty = LoadOp::Clear(match sheet.kind {
            SheetKind::Window => wgpu::Color::BLACK,
            SheetKind::Scaled | SheetKind::Exact => wgpu::Color::TRANSPARENT,
        });
        let paper = self.papers.get_or_make(sheet, || {
            let paper = Paper::new(gpu, sheet, size);
            gpu.pass(&paper.view, None, empty, |_| ());
            paper
        });
        if paper.size != size {
            let old = std::mem::replace(paper, Paper::new(gpu, sheet, size));
            let most = gpu.device.limits().max_texture_dimension_2d as f32;
            let extent = (old.size.as_vec2() * paper.scale / old.scale).min(Vec2::splat(most));
            let corner = (size.as_vec2() - extent) / 2.0;
            gpu.pass(&paper.view, None, empty, |pass| {
                pass.set_viewport(corner.x, corner.y, extent.x, extent.y, 0.0, 1.0);
                blitter.draw(gpu, Blit::Stretch, &old.view, pass, (FORMAT, 1, DepthUse::Absent));
            });
        }
        paper
    }

    pub fn sweep(&mut self) {
        self.papers.sweep();
    }
}

impl Default for Sheets {
    fn default() -> Self {
        Self { papers: Cache::default(), scale: 1.0 }
    }
}
