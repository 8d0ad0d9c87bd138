//! Finding the texture for a picture, and uploading it if the card does not have it yet.

use glam::{Affine2, UVec2, Vec2};
use triveni_graphics::frame::{Picture, PixelValues, Pixels};
use wgpu::{TextureFormat, TextureUsages, TextureView};

use super::blit::{Blit, Blitter};
use super::gpu::{Gpu, level_of};
use super::painter::Painter;
use super::sheets::FORMAT;

/// A picture on the card, in the format of a sheet.
pub struct Sampled {
    pub view: TextureView,
    /// From the unit square to where the picture is in the texture. A window may have margins.
    pub within: Affine2,
}

impl Painter {
    pub fn sample(&mut self, picture: &Picture) -> Sampled {
        let Self { gpu, blitter, sheets, images, .. } = self;
        match picture {
            Picture::Pixels(pixels) => {
                let view = images.get_or_make(pixels, || upload(gpu, blitter, pixels)).clone();
                Sampled { view, within: Affine2::IDENTITY }
            }
            Picture::Video(playhead) => {
                let view = self.videos.view(playhead, |pixels| upload(gpu, blitter, pixels));
                Sampled { view, within: Affine2::IDENTITY }
            }
            Picture::Sheet(sheet) => {
                let paper = sheets.paper(gpu, blitter, sheet);
                let used = paper.used(sheet);
                let within =
                    Affine2::from_scale_angle_translation(used, 0.0, (Vec2::ONE - used) / 2.0);
                Sampled { view: paper.view.clone(), within }
            }
        }
    }
}

/// Colours get smaller copies too, so that a picture drawn small does not sparkle. A picture that is
/// too large for the card loses rows and columns until it fits.
fn upload(gpu: &Gpu, blitter: &mut Blitter, pixels: &Pixels) -> TextureView {
    let (all, format, blit): (&[[u8; 4]], _, _) = match &pixels.values {
        PixelValues::Srgb(colors) => (colors, TextureFormat::Rgba8UnormSrgb, Blit::Premultiply),
        PixelValues::Levels(levels) => {
            (bytemuck::cast_slice(levels), TextureFormat::Rgba8Unorm, Blit::Grey)
        }
    };
    let most = gpu.device.limits().max_texture_dimension_2d;
    let stride = pixels.size.map(|side| side.div_ceil(most));
    let size = UVec2::new(pixels.size.x.div_ceil(stride.x), pixels.size.y.div_ceil(stride.y));
    let rows = all.chunks_exact(pixels.size.x as usize).step_by(stride.y as usize);
    let thinned: Option<Vec<_>> = (size != pixels.size)
        .then(|| rows.flat_map(|row| row.iter().step_by(stride.x as usize)).copied().collect());

    let usage = TextureUsages::TEXTURE_BINDING;
    let raw = gpu.texture(size, format, usage | TextureUsages::COPY_DST);
    gpu.write_texture(&raw, UVec2::ZERO, size, thinned.as_deref().unwrap_or(all).as_flattened());
    let levels = if blit == Blit::Grey { 1 } else { 1 + size.max_element().ilog2() };
    let texture = gpu.device.create_texture(&wgpu::TextureDescriptor {
        mip_level_count: levels,
        ..Gpu::describe(size, FORMAT, usage)
    });
    let mut larger = raw.create_view(&Default::default());
    for level in 0..levels {
        let view = level_of(&texture, level);
        blitter.cover(gpu, if level == 0 { blit } else { Blit::Stretch }, &larger, &view, FORMAT);
        larger = view;
    }
    texture.create_view(&Default::default())
}
