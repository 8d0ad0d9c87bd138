//! The buffers that hold geometry from frame to frame.

use std::cell::OnceCell;
use std::collections::VecDeque;
use std::sync::Arc;

use bytemuck::Pod;
use triveni_graphics::frame::{Pen, Surface, Trace, Verb};
use triveni_graphics::{Color, Instance, Point, Vertex};
use wgpu::{Buffer, BufferUsages};

use crate::picture::cache::Cache;
use crate::picture::gpu::Gpu;
use crate::picture::pass::{Data, traces};

/// How many pens and sizes of one path are kept.
const CUTS: usize = 16;

#[derive(Default)]
pub struct Store {
    /// With the triangles that are left, if some vertices cannot be drawn.
    vertices: Cache<Vec<Vertex>, (Data, Option<Data>)>,
    triangles: Cache<Vec<[u32; 3]>, Data>,
    instances: Cache<VecDeque<Instance>, Data>,
    points: Cache<VecDeque<Point>, KeptPoints>,
    /// From the oldest.
    cuts: Cache<Vec<Verb>, Vec<Cut>>,
}

/// Points, between two that cannot be drawn: a trail's ends read those as their neighbours.
pub(super) struct KeptPoints {
    pub data: Data,
    opaque: OnceCell<usize>,
}

struct Cut {
    pen: Option<Pen>,
    zoom: f32,
    triangles: (Data, Data),
}

impl KeptPoints {
    /// How many of them are opaque.
    pub fn opaque(&self, all: &VecDeque<Point>) -> usize {
        *self.opaque.get_or_init(|| all.iter().filter(|point| point.color.a >= 1.0).count())
    }
}

impl Store {
    /// A mesh's vertices and indices.
    pub(super) fn mesh(&mut self, gpu: &Gpu, surface: &Surface) -> (Data, Data) {
        let Surface { vertices, triangles, .. } = surface;
        let (vertices, left) = self.vertices.get_or_make(vertices, || {
            // What a card does with a corner at NaN is not defined.
            let is_whole =
                |corners: &&[u32; 3]| corners.iter().all(|&at| vertices[at as usize].is_drawn());
            let left = (!vertices.iter().all(Vertex::is_drawn)).then(|| {
                upload(gpu, &[&triangles.iter().filter(is_whole).copied().collect::<Vec<_>>()])
            });
            (upload(gpu, &[vertices]), left)
        });
        let all = || self.triangles.get_or_make(triangles, || upload(gpu, &[triangles])).clone();
        (vertices.clone(), left.clone().unwrap_or_else(all))
    }

    pub(super) fn instances(&mut self, gpu: &Gpu, all: &Arc<VecDeque<Instance>>) -> Data {
        let (older, newer) = all.as_slices();
        self.instances.get_or_make(all, || upload(gpu, &[older, newer])).clone()
    }

    pub(super) fn points(&mut self, gpu: &Gpu, all: &Arc<VecDeque<Point>>) -> &KeptPoints {
        let (gap, (older, newer)) = ([Point::at(glam::Vec3::NAN)], all.as_slices());
        self.points.get_or_make(all, || KeptPoints {
            data: upload(gpu, &[&gap, older, newer, &gap]),
            opaque: OnceCell::new(),
        })
    }

    /// A path's vertices and indices, in white, at `zoom` times its size.
    pub(super) fn cut(&mut self, gpu: &Gpu, trace: &Trace, zoom: f32) -> (Data, Data) {
        let cuts = self.cuts.get_or_make(&trace.verbs, Vec::new);
        if let Some(cut) = cuts.iter().find(|cut| cut.pen == trace.pen && cut.zoom == zoom) {
            return cut.triangles.clone();
        }
        let mut white = trace.clone();
        white.color = Color::WHITE;
        let made = traces::cut(&white, zoom);
        let triangles = (upload(gpu, &[&made.vertices]), upload(gpu, &[&made.indices]));
        cuts.drain(..(cuts.len() + 1).saturating_sub(CUTS));
        cuts.push(Cut { pen: trace.pen, zoom, triangles: triangles.clone() });
        triangles
    }

    pub fn sweep(&mut self) {
        self.points.sweep();
        self.cuts.sweep();
        self.vertices.sweep();
        self.triangles.sweep();
        self.instances.sweep();
    }
}

/// One buffer with these parts end to end.
fn upload<T: Pod>(gpu: &Gpu, parts: &[&[T]]) -> Data {
    let size = parts.iter().map(|part| size_of_val(*part) as u64).sum();
    let buffer: Buffer = gpu.device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size,
        usage: BufferUsages::VERTEX | BufferUsages::INDEX | BufferUsages::COPY_DST,
        mapped_at_creation: false,
    });
    let mut offset = 0;
    for part in parts.iter().filter(|part| !part.is_empty()) {
        gpu.queue.write_buffer(&buffer, offset, bytemuck::cast_slice(part));
        offset += size_of_val(*part) as u64;
    }
    gpu.uploaded.update(|bytes| bytes + size);
    Data { kept: Some(buffer), range: 0..size }
}
