//! Drawing a canvas's marks on a sheet that keeps them.

use std::collections::HashMap;

use bytemuck::{Pod, Zeroable};
use glam::{UVec2, Vec2};
use triveni_graphics::{Canvas, Form, Mark, Paint};
use wgpu::util::{BufferInitDescriptor, DeviceExt};
use wgpu::{BufferUsages, LoadOp, TextureFormat, TextureUsages, TextureView};

use super::PictureError;
use super::gpu::Gpu;

/// Linear light, with enough range that faint trails fade all the way.
const SHEET_FORMAT: TextureFormat = TextureFormat::Rgba16Float;

/// A window's contents, from frame to frame.
pub struct Sheet {
    view: TextureView,
    size: UVec2,
    /// Physical pixels per logical pixel: the most at which the whole piece fits.
    scale: f32,
}

/// A `Mark` in `marks.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Quad {
    centre: [f32; 2],
    outer: [f32; 2],
    inner: [f32; 2],
    color: [f32; 4],
    form: u32,
}

impl Quad {
    fn new(mark: &Mark, sheet: &Sheet) -> Self {
        let (form, centre, half) = match mark.form {
            Form::Circle { centre, radius } => (0, centre, Vec2::splat(radius)),
            Form::Rect { centre, size } => (1, centre, size / 2.0),
            Form::Everything => (1, Vec2::ZERO, (sheet.size.as_vec2() + 2.0) / sheet.scale),
        };
        let (outer, inner) = match mark.paint {
            Paint::Fill => (half, Vec2::ZERO),
            Paint::Stroke(width) => (half + width / 2.0, (half - width / 2.0).max(Vec2::ZERO)),
        };
        let [centre, outer, inner] = [centre, outer, inner].map(|v| (v * sheet.scale).into());
        Self { centre, outer, inner, color: mark.color.premultiplied(), form }
    }
}

pub struct Painter {
    pub gpu: Gpu,
    marks: wgpu::RenderPipeline,
    copies: HashMap<TextureFormat, wgpu::RenderPipeline>,
    sampler: wgpu::Sampler,
}

impl Painter {
    pub fn new(gpu: Gpu) -> Self {
        let quads = wgpu::VertexBufferLayout {
            array_stride: size_of::<Quad>() as u64,
            step_mode: wgpu::VertexStepMode::Instance,
            attributes: &wgpu::vertex_attr_array![
                0 => Float32x2, 1 => Float32x2, 2 => Float32x2, 3 => Float32x4, 4 => Uint32
            ],
        };
        let blend = Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
        let target = wgpu::ColorTargetState { blend, ..SHEET_FORMAT.into() };
        let marks = pipeline(&gpu, wgpu::include_wgsl!("marks.wgsl"), &[Some(quads)], target);
        let sampler = gpu.device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            ..Default::default()
        });
        Self { gpu, marks, copies: HashMap::new(), sampler }
    }

    /// Draws `canvas` on `sheet`, first making it, or scaling what it has to a new `size`.
    pub fn paint<'a>(
        &mut self,
        sheet: &'a mut Option<Sheet>,
        size: UVec2,
        canvas: &Canvas,
    ) -> Result<&'a Sheet, PictureError> {
        self.gpu.check_size(size)?;
        let sheet = match sheet.take() {
            Some(old) if old.size == size => sheet.insert(old),
            old => sheet.insert(self.new_sheet(size, canvas, old)),
        };
        let load = canvas.clear.map_or(LoadOp::Load, |color| {
            let [r, g, b, a] = color.premultiplied().map(f64::from);
            LoadOp::Clear(wgpu::Color { r, g, b, a })
        });
        let quads: Vec<_> = canvas.marks.iter().map(|mark| Quad::new(mark, sheet)).collect();
        let half_view = (size.as_vec2() / 2.0).extend(0.0).extend(0.0).to_array();
        let half_view = self.buffer(&half_view, BufferUsages::UNIFORM);
        let bindings = self.bind(&self.marks, [half_view.as_entire_binding()]);
        self.pass(&sheet.view, load, |pass| {
            if !quads.is_empty() {
                pass.set_pipeline(&self.marks);
                pass.set_bind_group(0, &bindings, &[]);
                pass.set_vertex_buffer(0, self.buffer(&quads, BufferUsages::VERTEX).slice(..));
                pass.draw(0..4, 0..quads.len() as u32);
            }
        });
        self.gpu.check().map(|()| &*sheet)
    }

    /// Copies a sheet to the middle of `target`, which has this format and size, enlarged by `zoom`.
    pub fn copy(
        &mut self,
        sheet: &Sheet,
        target: &TextureView,
        format: TextureFormat,
        size: UVec2,
        zoom: f32,
    ) {
        let new = || pipeline(&self.gpu, wgpu::include_wgsl!("copy.wgsl"), &[], format.into());
        let copy = self.copies.entry(format).or_insert_with(new).clone();
        let texture = wgpu::BindingResource::TextureView(&sheet.view);
        let bindings = self.bind(&copy, [texture, wgpu::BindingResource::Sampler(&self.sampler)]);
        let most = self.gpu.device.limits().max_texture_dimension_2d as f32;
        let extent = (sheet.size.as_vec2() * zoom).min(Vec2::splat(most));
        let corner = (size.as_vec2() - extent) / 2.0;
        self.pass(target, LoadOp::Clear(wgpu::Color::BLACK), |pass| {
            pass.set_viewport(corner.x, corner.y, extent.x, extent.y, 0.0, 1.0);
            pass.set_pipeline(&copy);
            pass.set_bind_group(0, &bindings, &[]);
            pass.draw(0..4, 0..1);
        });
    }

    fn new_sheet(&mut self, size: UVec2, canvas: &Canvas, old: Option<Sheet>) -> Sheet {
        let texture = self.gpu.texture(size, SHEET_FORMAT, TextureUsages::TEXTURE_BINDING);
        let scale = (size.as_vec2() / canvas.size.as_vec2()).min_element();
        let sheet = Sheet { view: texture.create_view(&Default::default()), size, scale };
        if let Some(old) = old {
            self.copy(&old, &sheet.view, SHEET_FORMAT, size, scale / old.scale);
        }
        sheet
    }

    fn buffer<T: Pod>(&self, values: &[T], usage: BufferUsages) -> wgpu::Buffer {
        let contents = bytemuck::cast_slice(values);
        self.gpu.device.create_buffer_init(&BufferInitDescriptor { label: None, contents, usage })
    }

    fn bind<const N: usize>(
        &self,
        pipeline: &wgpu::RenderPipeline,
        resources: [wgpu::BindingResource<'_>; N],
    ) -> wgpu::BindGroup {
        let entries = (0..)
            .zip(resources)
            .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource });
        self.gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &pipeline.get_bind_group_layout(0),
            entries: &entries.collect::<Vec<_>>(),
        })
    }

    fn pass(
        &self,
        view: &TextureView,
        load: LoadOp<wgpu::Color>,
        draw: impl FnOnce(&mut wgpu::RenderPass<'_>),
    ) {
        let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
        let ops = wgpu::Operations { load, store: wgpu::StoreOp::Store };
        let target =
            wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops };
        draw(&mut encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(target)],
            ..Default::default()
        }));
        self.gpu.queue.submit([encoder.finish()]);
    }
}

fn pipeline(
    gpu: &Gpu,
    shader: wgpu::ShaderModuleDescriptor<'_>,
    buffers: &[Option<wgpu::VertexBufferLayout<'_>>],
    target: wgpu::ColorTargetState,
) -> wgpu::RenderPipeline {
    let module = &gpu.device.create_shader_module(shader);
    gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers,
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(target)],
        }),
        primitive: wgpu::PrimitiveState {
            topology: wgpu::PrimitiveTopology::TriangleStrip,
            ..Default::default()
        },
        depth_stencil: None,
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    })
}
