//! Round, smooth, translucent points in wgpu alone: one buffer, one pipeline and one instanced call,
//! blended in linear light in the same format as Triveni's sheets.

use triveni::Result;
use wgpu::util::{BufferInitDescriptor, DeviceExt};
use wgpu::{BufferUsages, TextureUsages};

pub const WIDTH: u32 = 1280;
pub const HEIGHT: u32 = 720;
const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba16Float;

/// x, y and width in pixels, then a colour in sRGB with its opacity.
pub type Dot = [f32; 7];

const SHADER: &str = "
struct Fragment {
    @builtin(position) position: vec4f,
    @location(0) @interpolate(linear) offset: vec2f,
    @location(1) @interpolate(flat) edge: f32,
    @location(2) @interpolate(flat) color: vec4f,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, @location(0) dot: vec3f, @location(1) color: vec4f) -> Fragment {
    let edge = sqrt(dot.z * dot.z / 4.0 - 1.0 / 12.0) + 0.5;
    let offset = (vec2f(f32(index & 1u), f32(index >> 1u)) * 2.0 - 1.0) * edge;
    let linear = select(pow((color.rgb + 0.055) / 1.055, vec3f(2.4)), color.rgb / 12.92, color.rgb <= vec3f(0.04045));
    return Fragment(vec4f((dot.xy + offset) / vec2f(640.0, 360.0), 0.0, 1.0), offset, edge, vec4f(linear, 1.0) * color.a);
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4f {
    return in.color * saturate(in.edge - length(in.offset));
}";

pub struct Twin {
    device: wgpu::Device,
    queue: wgpu::Queue,
    pipeline: wgpu::RenderPipeline,
    dots: wgpu::Buffer,
    target: wgpu::TextureView,
}

impl Twin {
    pub fn new(dots: &[Dot]) -> Result<Self> {
        let mut options = wgpu::InstanceDescriptor::new_without_display_handle();
        options.flags = wgpu::InstanceFlags::empty();
        let instance = wgpu::Instance::new(options.with_env());
        let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
        let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
        let source = wgpu::ShaderSource::Wgsl(SHADER.into());
        let module =
            &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
        let blend = Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
        let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: None,
            layout: None,
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[Some(wgpu::VertexBufferLayout {
                    array_stride: size_of::<Dot>() as u64,
                    step_mode: wgpu::VertexStepMode::Instance,
                    attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x4],
                })],
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(wgpu::ColorTargetState { blend, ..FORMAT.into() })],
            }),
            primitive: wgpu::PrimitiveState {
                topology: wgpu::PrimitiveTopology::TriangleStrip,
                ..Default::default()
            },
            depth_stencil: None,
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        });
        let dots = device.create_buffer_init(&BufferInitDescriptor {
            label: None,
            contents: bytemuck::cast_slice(dots),
            usage: BufferUsages::VERTEX | BufferUsages::COPY_DST,
        });
        let target = picture(&device, FORMAT).create_view(&Default::default());
        Ok(Self { device, queue, pipeline, dots, target })
    }

    pub fn upload(&self, dots: &[Dot]) {
        self.queue.write_buffer(&self.dots, 0, bytemuck::cast_slice(dots));
    }

    /// Draws a frame, and waits until that is done.
    pub fn draw(&self) {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &self.target,
                depth_slice: None,
                resolve_target: None,
                ops: wgpu::Operations {
                    load: wgpu::LoadOp::Clear(wgpu::Color::BLACK),
                    store: wgpu::StoreOp::Store,
                },
            })],
            ..Default::default()
        });
        pass.set_pipeline(&self.pipeline);
        pass.set_vertex_buffer(0, self.dots.slice(..));
        pass.draw(0..4, 0..(self.dots.size() / size_of::<Dot>() as u64) as u32);
        drop(pass);
        self.queue.submit([encoder.finish()]);
        self.wait();
    }

    /// The picture's red, green and blue bytes in sRGB.
    pub fn pixels(&self) -> Result<Vec<u8>> {
        let format = wgpu::TextureFormat::Rgba8UnormSrgb;
        let (encoded, mut encoder) = (
            picture(&self.device, format),
            self.device.create_command_encoder(&Default::default()),
        );
        let (blitter, view) = (
            wgpu::util::TextureBlitter::new(&self.device, format),
            encoded.create_view(&Default::default()),
        );
        blitter.copy(&self.device, &mut encoder, &self.target, &view);
        let buffer = &self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: u64::from(4 * WIDTH * HEIGHT),
            usage: BufferUsages::COPY_DST | BufferUsages::MAP_READ,
            mapped_at_creation: false,
        });
        let layout =
            wgpu::TexelCopyBufferLayout { bytes_per_row: Some(4 * WIDTH), ..Default::default() };
        let destination = wgpu::TexelCopyBufferInfo { buffer, layout };
        encoder.copy_texture_to_buffer(encoded.as_image_copy(), destination, encoded.size());
        self.queue.submit([encoder.finish()]);
        buffer.map_async(wgpu::MapMode::Read, .., |_| ());
        self.wait();
        let bytes = buffer.get_mapped_range(..)?;
        Ok(bytes.chunks_exact(4).flat_map(|rgba| &rgba[..3]).copied().collect())
    }

    fn wait(&self) {
        self.device.poll(wgpu::PollType::wait_indefinitely()).expect("the device works");
    }
}

fn picture(device: &wgpu::Device, format: wgpu::TextureFormat) -> wgpu::Texture {
    device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: WIDTH, height: HEIGHT, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: TextureUsages::RENDER_ATTACHMENT
            | TextureUsages::TEXTURE_BINDING
            | TextureUsages::COPY_SRC,
        view_formats: &[],
    })
}
