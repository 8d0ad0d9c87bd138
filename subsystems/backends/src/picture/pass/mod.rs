//! Drawing a pass. Each mark first becomes calls, and all their data goes up in one buffer.

mod atlas;
mod figures;
mod geometry;
mod glyphs;
mod kit;
mod material;
mod pattern;
mod traces;

use std::ops::Range;
use std::sync::{Arc, Once};

use bytemuck::Pod;
use glam::UVec2;
use triveni_graphics::Blend;
use triveni_graphics::frame::{Depth, Form, Pass};
use triveni_vruta::LogLevel;
use wgpu::util::{BufferInitDescriptor, DeviceExt};
use wgpu::{BindGroup, Buffer, BufferUsages, LoadOp, RenderPass, RenderPipeline};

use super::blit::Blit;
use super::depth::DepthUse;
use super::painter::Painter;
use super::sheets::{FORMAT, SAMPLES};
pub use geometry::Store;
use kit::{BLOCK_BYTES, Recipe};
pub use kit::{Kit, Variant, blending};

/// No card asks for uniform blocks to be further apart.
const BLOCK_ALIGNMENT: usize = 256;

/// A pass on its way to becoming calls.
struct Draft<'a> {
    painter: &'a mut Painter,
    /// The sheet's size, in real pixels.
    size: UVec2,
    /// Real pixels per logical pixel.
    scale: f32,
    /// The size that the piece draws for.
    logical: glam::Vec2,
    samples: u32,
    depth: DepthUse,
    /// How the mark in hand is painted.
    blend: Blend,
    pattern: Option<pattern::Bound>,
    /// The pass's own buffer. It begins with the view's block.
    bytes: Vec<u8>,
    /// How long that may grow. The card's limit is well beyond, which leaves room for a mark's blocks.
    room: usize,
    calls: Vec<Call>,
}

/// One draw call.
struct Call {
    pipeline: RenderPipeline,
    /// The offsets of group 0's blocks: the view, the pattern, and one of the mark's own.
    blocks: [u32; 3],
    /// The groups from 1 on.
    groups: Vec<BindGroup>,
    vertices: Vec<Data>,
    /// Of 32 bits each.
    indices: Option<Data>,
    /// How many vertices or indices.
    count: u32,
    instances: u32,
}

/// Vertices or indices: a range of the pass's own buffer, or of one that is kept.
#[derive(Clone)]
struct Data {
    kept: Option<Buffer>,
    range: Range<u64>,
}

impl Painter {
    pub fn draw(&mut self, pass: &Pass) {
        let paper = self.sheets.paper(&self.gpu, &mut self.blitter, &pass.sheet);
        let (size, half, scale) = (paper.size, paper.size.as_vec2() / 2.0, paper.scale);
        let samples = if pass.is_multisampled() { SAMPLES } else { 1 };
        let (bytes, calls, blend) = (Vec::new(), Vec::new(), Blend::Alpha);
        let depth = DepthUse::flat(pass.depth.is_some());
        let room = (self.gpu.device.limits().max_buffer_size.min(1 << 31) / 4 * 3) as usize;
        let mut draft = Draft {
            painter: self,
            scale,
            size,
            logical: pass.sheet.size.as_vec2(),
            samples,
            depth,
            blend,
            pattern: None,
            bytes,
            room,
            calls,
        };
        draft.put_block(&[half.x, half.y, scale]);
        for mark in &pass.marks {
            if draft.bytes.len() > room {
                warn_of_excess();
                break;
            }
            draft.blend = mark.blend;
            draft.pattern = mark.pattern.as_deref().map(|pattern| draft.bind(pattern));
            match &mark.form {
                Form::Figures(figures) => draft.figures(figures),
                Form::Glyphs(glyphs) => draft.glyphs(glyphs),
                Form::Traces(traces) => draft.traces(traces),
                Form::Geometry(geometry) => draft.geometry(geometry),
            }
        }
        let Draft { mut bytes, calls, .. } = draft;
        bytes.extend([0; BLOCK_BYTES]);
        self.submit(pass, samples, &bytes, &calls);
    }

    fn submit(&mut self, pass: &Pass, samples: u32, contents: &[u8], calls: &[Call]) {
        let Self { gpu, blitter, sheets, kit, .. } = self;
        let usage = BufferUsages::UNIFORM | BufferUsages::VERTEX | BufferUsages::INDEX;
        let own =
            gpu.device.create_buffer_init(&BufferInitDescriptor { label: None, contents, usage });
        let blocks = kit.bind_blocks(gpu, &own);

        // A texture cannot be read while it is drawn in, and one with samples starts empty.
        let paper = sheets.paper(gpu, blitter, &pass.sheet);
        let reads_itself = pass.reads.iter().any(|read| Arc::ptr_eq(read, &pass.sheet));
        let before = (reads_itself || samples > 1).then(|| paper.turn_over(gpu));
        let load = match pass.clear.map(|color| color.premultiplied().map(f64::from)) {
            Some([r, g, b, a]) => LoadOp::Clear(wgpu::Color { r, g, b, a }),
            None if before.is_some() => LoadOp::Clear(wgpu::Color::TRANSPARENT),
            None => LoadOp::Load,
        };
        let multisampled = (samples > 1).then(|| paper.multisampled(gpu));
        let depth = pass.depth.map(|depth| match depth {
            Depth::Fresh => (paper.depth(gpu), LoadOp::Clear(0.0)),
            Depth::Kept => (paper.depth(gpu), LoadOp::Load),
        });
        let target = (FORMAT, samples, DepthUse::flat(depth.is_some()));
        gpu.pass_with_depth(
            &paper.view,
            multisampled.as_ref(),
            load,
            depth.as_ref(),
            |recording| {
                if let Some(before) = before.filter(|_| pass.clear.is_none()) {
                    blitter.draw(gpu, Blit::Same, &before, recording, target);
                }
                calls.iter().for_each(|call| call.record(recording, &own, &blocks));
            },
        );
    }
}

impl Draft<'_> {
    /// A call that paints as the mark in hand does, of one instance with no vertices yet.
    fn call(&mut self, recipe: &'static Recipe) -> Call {
        let (Painter { gpu, kit, .. }, pattern) = (&mut *self.painter, self.pattern.as_ref());
        let variant = Variant {
            blend: self.blend,
            has_pattern: pattern.is_some(),
            samples: self.samples,
            depth: self.depth,
        };
        let picture = pattern.and_then(|pattern| pattern.picture.as_ref());
        Call {
            blocks: [0, pattern.map_or(0, |pattern| pattern.offset), 0],
            groups: vec![picture.unwrap_or(&kit.no_picture).clone()],
            pipeline: kit.pipeline(gpu, recipe, variant),
            vertices: Vec::new(),
            indices: None,
            count: 0,
            instances: 1,
        }
    }

    /// Adds vertices or indices to the pass's own buffer. What would not fit is left empty.
    fn put<T: Pod>(&mut self, values: &[T]) -> Data {
        let start = self.bytes.len();
        if start + size_of_val(values) <= self.room {
            self.bytes.extend_from_slice(bytemuck::cast_slice(values));
        } else {
            warn_of_excess();
        }
        Data { kept: None, range: start as u64..self.bytes.len() as u64 }
    }

    /// Adds a uniform block of up to 512 bytes, and gives its offset.
    fn put_block<T: Pod>(&mut self, block: &T) -> u32 {
        const { assert!(size_of::<T>() <= BLOCK_BYTES) };
        let offset = self.bytes.len().next_multiple_of(BLOCK_ALIGNMENT);
        self.bytes.resize(offset, 0);
        self.bytes.extend_from_slice(bytemuck::bytes_of(block));
        offset as u32
    }
}

fn warn_of_excess() {
    static WARNED: Once = Once::new();
    let text = format_args!(
        "some shapes are too many for the graphics card, or make more than 4 million corners of \
         triangles, and are not drawn; draw fewer, or simpler paths"
    );
    WARNED.call_once(|| triveni_vruta::log(LogLevel::Warning, text));
}

impl Call {
    fn record(&self, pass: &mut RenderPass<'_>, own: &Buffer, blocks: &BindGroup) {
        if self.vertices.iter().chain(&self.indices).any(|data| data.range.is_empty()) {
            return;
        }
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, blocks, &self.blocks);
        (1..).zip(&self.groups).for_each(|(index, group)| pass.set_bind_group(index, group, &[]));
        for (slot, data) in (0..).zip(&self.vertices) {
            pass.set_vertex_buffer(slot, data.slice(own));
        }
        match &self.indices {
            Some(data) => {
                pass.set_index_buffer(data.slice(own), wgpu::IndexFormat::Uint32);
                pass.draw_indexed(0..self.count, 0, 0..self.instances);
            }
            None => pass.draw(0..self.count, 0..self.instances),
        }
    }
}

impl Data {
    fn slice<'a>(&'a self, own: &'a Buffer) -> wgpu::BufferSlice<'a> {
        self.kept.as_ref().unwrap_or(own).slice(self.range.clone())
    }
}
