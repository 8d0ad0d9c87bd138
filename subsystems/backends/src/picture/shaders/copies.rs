//! The copies of sheets that shaders need: smaller, or cropped.

use std::sync::Arc;

use glam::UVec2;
use triveni_graphics::frame::Sheet;
use wgpu::{Texture, TextureUsages, TextureView};

use crate::picture::blit::{Blit, Blitter};
use crate::picture::cache::Cache;
use crate::picture::gpu::{Gpu, level_of};
use crate::picture::sheets::FORMAT;

#[derive(Default)]
pub struct Pyramids(Cache<Sheet, Option<Texture>>);

impl Pyramids {
    /// What a sheet holds, with mip levels down to a few pixels. Its last row and column are repeated
    /// until each level is exactly half of the one before: halving an odd size would not keep the light.
    pub fn of(
        &mut self,
        gpu: &Gpu,
        blitter: &mut Blitter,
        sheet: &Arc<Sheet>,
        view: &TextureView,
    ) -> TextureView {
        let size = UVec2::new(view.texture().width(), view.texture().height());
        let halvings = size.max_element().ilog2().saturating_sub(2);
        let most = gpu.device.limits().max_texture_dimension_2d;
        let size = size.map(|side| side.next_multiple_of(1 << halvings).min(most));
        let descriptor = wgpu::TextureDescriptor {
            mip_level_count: 1 + halvings,
            ..Gpu::describe(size, FORMAT, TextureUsages::TEXTURE_BINDING)
        };
        let kept = self.0.get_or_make(sheet, || None);
        kept.take_if(|texture| texture.size() != descriptor.size);
        let make = || gpu.device.create_texture(&descriptor);
        let (texture, mut larger) = (kept.get_or_insert_with(make).clone(), view.clone());
        for level in 0..texture.mip_level_count() {
            let (smaller, blit) =
                (level_of(&texture, level), if level == 0 { Blit::Extend } else { Blit::Halve });
            blitter.cover(gpu, blit, &larger, &smaller, FORMAT);
            larger = smaller;
        }
        texture.create_view(&Default::default())
    }

    pub fn sweep(&mut self) {
        self.0.sweep();
    }
}

/// The middle of a picture, of this size.
pub fn middle(gpu: &Gpu, blitter: &mut Blitter, view: &TextureView, size: UVec2) -> TextureView {
    let blank = || {
        gpu.texture(size, FORMAT, TextureUsages::TEXTURE_BINDING).create_view(&Default::default())
    };
    // The second picture only tells the function the size.
    let (middle, like) = (blank(), blank());
    blitter.combine(gpu, Blit::Middle, [view, &like], &middle);
    middle
}
