//! The pixels of glyphs that were drawn lately, on one page. A full page is replaced by an empty one.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{Affine2, IVec2, Mat2, UVec2, Vec2};
use triveni_graphics::frame::Verb;
use wgpu::{BindGroup, TextureFormat, TextureUsages};
use zeno::{Command, Mask, Point};

use crate::picture::gpu::Gpu;

const PAGE_SIDE: u32 = 1024;
/// How many stamps are remembered. Those of glyphs too small to see take no room on the page.
const MAX_STAMPS: usize = 1 << 14;
/// Into how many steps a pixel is divided, for a glyph's place and for its axes.
const PLACE_STEPS: f32 = 4.0;
const AXIS_STEPS: f32 = 16.0;

/// A glyph's pixels.
#[derive(Clone)]
pub struct Stamp {
    pub page: BindGroup,
    pub texel: UVec2,
    pub size: UVec2,
    /// Where its top left corner goes.
    pub corner: IVec2,
}

/// An outline's address, then its axes and the fraction of its place, in steps.
type Key = (usize, [i32; 6]);

#[derive(Default)]
pub struct Atlas {
    page: Option<Page>,
    /// With corners from the glyph's own pixel. The outline is held so that its address stays its own.
    stamps: HashMap<Key, (Arc<Vec<Verb>>, Stamp)>,
}

/// A texture that is filled in rows.
struct Page {
    texture: wgpu::Texture,
    group: BindGroup,
    pixels: Vec<u8>,
    /// The first row of pixels that the texture does not have yet.
    unsent_from: Option<u32>,
    next: UVec2,
    row_end: u32,
}

impl Atlas {
    /// The stamp for an outline that `transform` takes to the pixels of a sheet of this size, from its
    /// top left. One that is wholly off the sheet has none.
    pub fn stamp(
        &mut self,
        gpu: &Gpu,
        verbs: &Arc<Vec<Verb>>,
        transform: Affine2,
        sheet: UVec2,
    ) -> Option<Stamp> {
        let place = (transform.translation * PLACE_STEPS).round() / PLACE_STEPS;
        let axes = transform.matrix2.to_cols_array().map(|x| (x * AXIS_STEPS).round());
        let (pixel, fraction, [a, b, c, d]) = (place.floor().as_ivec2(), place.fract_gl(), axes);
        let steps = [a, b, c, d, fraction.x * PLACE_STEPS, fraction.y * PLACE_STEPS];
        let key = (Arc::as_ptr(verbs).addr(), steps.map(|step| step as i32));
        if let Some((_, stamp)) = self.stamps.get(&key) {
            return Some(Stamp { corner: stamp.corner.saturating_add(pixel), ..stamp.clone() });
        }

        let own =
            Affine2::from_mat2_translation(Mat2::from_cols_array(&axes) / AXIS_STEPS, fraction);
        let points = verbs.iter().flat_map(Verb::points).map(|&point| own.transform_point2(point));
        let [low, high] =
            points.fold([Vec2::MAX, Vec2::MIN], |[low, high], at| [low.min(at), high.max(at)]);
        let whole = [low.floor().as_ivec2(), high.ceil().as_ivec2()];
        let shown = [
            whole[0].max(pixel.saturating_mul(IVec2::NEG_ONE)),
            whole[1].min(sheet.as_ivec2().saturating_sub(pixel)),
        ];
        if shown[0].cmpge(shown[1]).any() {
            return None;
        }
        // A large one is cut to the sheet, so it is good for this place only.
        let is_whole = (whole[1] - whole[0]).max_element() <= PAGE_SIDE as i32 / 2;
        let [corner, end] = if is_whole { whole } else { shown };
        let size = (end - corner).as_uvec2();
        let coverage = rasterise(verbs, Affine2::from_translation(-corner.as_vec2()) * own, size);
        let (page, texel) = self.room(gpu, size);
        let rows =
            page.pixels.chunks_exact_mut(page.texture.width() as usize).skip(texel.y as usize);
        for (row, part) in rows.zip(coverage.chunks_exact(size.x as usize)) {
            row[texel.x as usize..][..part.len()].copy_from_slice(part);
        }
        page.unsent_from = Some(page.unsent_from.unwrap_or(texel.y));
        let stamp = Stamp { page: page.group.clone(), texel, size, corner };
        if is_whole {
            self.stamps.insert(key, (verbs.clone(), stamp.clone()));
        }
        Some(Stamp { corner: corner + pixel, ..stamp })
    }

    /// Sends the card the rows that have new stamps in them, all at once.
    pub fn upload(&mut self, gpu: &Gpu) {
        let Some(Page { texture, pixels, unsent_from, row_end, .. }) = &mut self.page else {
            return;
        };
        let Some(top) = unsent_from.take() else { return };
        let (corner, size) = (UVec2::new(0, top), UVec2::new(texture.width(), *row_end - top));
        let rows = &pixels[(top * size.x) as usize..(*row_end * size.x) as usize];
        gpu.write_texture(texture, corner, size, rows);
    }

    fn room(&mut self, gpu: &Gpu, size: UVec2) -> (&mut Page, UVec2) {
        let page = self.page.as_mut().filter(|_| self.stamps.len() < MAX_STAMPS);
        let found = page.and_then(|page| page.take(size));
        if found.is_none() {
            self.upload(gpu);
            self.stamps.clear();
            self.page = None;
        }
        let page = self.page.get_or_insert_with(|| {
            let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
            let texture =
                gpu.texture(size.max(UVec2::splat(PAGE_SIDE)), TextureFormat::R8Unorm, usage);
            let group = gpu.bind_picture(&texture.create_view(&Default::default()), false);
            let pixels = vec![0; (texture.width() * texture.height()) as usize];
            Page {
                texture,
                group,
                pixels,
                unsent_from: None,
                next: UVec2::new(size.x, 0),
                row_end: size.y,
            }
        });
        (page, found.unwrap_or(UVec2::ZERO))
    }
}

impl Page {
    fn take(&mut self, size: UVec2) -> Option<UVec2> {
        let fits = |at: &UVec2| {
            (at + size).cmple(UVec2::new(self.texture.width(), self.texture.height())).all()
        };
        let corner = [self.next, UVec2::new(0, self.row_end)].into_iter().find(fits)?;
        (self.next, self.row_end) = (corner + UVec2::X * size, self.row_end.max(corner.y + size.y));
        Some(corner)
    }
}

fn rasterise(verbs: &[Verb], transform: Affine2, size: UVec2) -> Vec<u8> {
    let at = |point: Vec2| Point::from(transform.transform_point2(point).to_array());
    let command = |verb: &Verb| match *verb {
        Verb::Move(to) => Command::MoveTo(at(to)),
        Verb::Line(to) => Command::LineTo(at(to)),
        Verb::Cubic([first, second, to]) => Command::CurveTo(at(first), at(second), at(to)),
        Verb::Close => Command::Close,
    };
    Mask::new(&verbs.iter().map(command).collect::<Vec<_>>()).size(size.x, size.y).render().0
}
