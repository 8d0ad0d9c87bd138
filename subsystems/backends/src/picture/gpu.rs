//! The graphics device.

use std::cell::Cell;
use std::sync::{Arc, OnceLock};

use glam::UVec2;
use wgpu::{BindGroup, BindGroupLayout, BindingResource, BindingType, TextureView};

use super::PictureError;

/// How pictures and their samplers are bound.
pub const TEXTURE: BindingType = BindingType::Texture {
    sample_type: wgpu::TextureSampleType::Float { filterable: true },
    view_dimension: wgpu::TextureViewDimension::D2,
    multisampled: false,
};
pub const SAMPLER: BindingType = BindingType::Sampler(wgpu::SamplerBindingType::Filtering);

pub struct Gpu {
    pub adapter: wgpu::Adapter,
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    /// A texture and its sampler, as [`Self::bind_picture`] binds them.
    pub picture_layout: BindGroupLayout,
    /// With square pixels, and smooth.
    samplers: [wgpu::Sampler; 2],
    /// How many bytes have gone to the card to be kept there.
    pub uploaded: Cell<u64>,
    /// The first error that the device reported. By default wgpu would panic.
    failure: Arc<OnceLock<String>>,
}

impl Gpu {
    pub fn instance() -> wgpu::Instance {
        let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
        descriptor.flags = wgpu::InstanceFlags::empty();
        wgpu::Instance::new(descriptor.with_env())
    }

    pub fn open(
        instance: &wgpu::Instance,
        surface: Option<&wgpu::Surface<'_>>,
    ) -> Result<Self, PictureError> {
        let options = wgpu::RequestAdapterOptions {
            compatible_surface: surface,
            power_preference: wgpu::PowerPreference::from_env()
                .unwrap_or(wgpu::PowerPreference::HighPerformance),
            ..Default::default()
        };
        let adapter = pollster::block_on(instance.request_adapter(&options))
            .map_err(|_| PictureError::NoDriver("no Vulkan, Metal or DirectX 12 adapter".into()))?;
        let descriptor =
            wgpu::DeviceDescriptor { required_limits: adapter.limits(), ..Default::default() };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))
            .map_err(|error| PictureError::NoDriver(error.to_string()))?;
        let failure = Arc::<OnceLock<String>>::default();
        let noted = failure.clone();
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            _ = noted.set(error.to_string())
        }));
        let noted = failure.clone();
        device.set_device_lost_callback(move |reason, text| {
            _ = noted.set(format!("the device is gone ({reason:?}) {text}"))
        });
        let samplers = [wgpu::FilterMode::Nearest, wgpu::FilterMode::Linear].map(|mag_filter| {
            device.create_sampler(&wgpu::SamplerDescriptor {
                mag_filter,
                min_filter: wgpu::FilterMode::Linear,
                mipmap_filter: wgpu::MipmapFilterMode::Linear,
                ..Default::default()
            })
        });
        let picture_layout =
            bind_layout(&device, wgpu::ShaderStages::VERTEX_FRAGMENT, [TEXTURE, SAMPLER]);
        let uploaded = Cell::new(0);
        Ok(Self { adapter, device, queue, picture_layout, samplers, uploaded, failure })
    }

    pub fn check(&self) -> Result<(), PictureError> {
        self.failure.get().map_or(Ok(()), |cause| Err(PictureError::failed(cause)))
    }

    /// Lets the device finish work and report, and then checks it.
    pub fn poll(&self, how: wgpu::PollType) -> Result<(), PictureError> {
        self.device.poll(how).map_err(PictureError::failed)?;
        self.check()
    }

    pub fn check_size(&self, size: UVec2) -> Result<(), PictureError> {
        let most = self.device.limits().max_texture_dimension_2d;
        if size.max_element() > most {
            return Err(PictureError::TooLarge { width: size.x, height: size.y, most });
        }
        Ok(())
    }

    /// A plain texture that can be drawn in.
    pub fn describe(
        size: UVec2,
        format: wgpu::TextureFormat,
        usage: wgpu::TextureUsages,
    ) -> wgpu::TextureDescriptor<'static> {
        wgpu::TextureDescriptor {
            label: None,
            size: extent(size),
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: usage | wgpu::TextureUsages::RENDER_ATTACHMENT,
            view_formats: &[],
        }
    }

    pub fn texture(
        &self,
        size: UVec2,
        format: wgpu::TextureFormat,
        usage: wgpu::TextureUsages,
    ) -> wgpu::Texture {
        self.device.create_texture(&Self::describe(size, format, usage))
    }

    /// Fills a rectangle of a texture with rows that have no gaps between them.
    pub fn write_texture(&self, texture: &wgpu::Texture, corner: UVec2, size: UVec2, rows: &[u8]) {
        let origin = wgpu::Origin3d { x: corner.x, y: corner.y, z: 0 };
        let layout = wgpu::TexelCopyBufferLayout {
            bytes_per_row: Some(rows.len() as u32 / size.y),
            ..Default::default()
        };
        let destination = wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() };
        self.queue.write_texture(destination, rows, layout, extent(size));
        self.uploaded.update(|bytes| bytes + rows.len() as u64);
    }

    /// A layout whose bindings are numbered from 0.
    pub fn bind_layout(
        &self,
        stages: wgpu::ShaderStages,
        types: impl IntoIterator<Item = BindingType>,
    ) -> BindGroupLayout {
        bind_layout(&self.device, stages, types)
    }

    /// A group whose bindings are numbered from 0.
    pub fn bind<'a>(
        &self,
        layout: &BindGroupLayout,
        resources: impl IntoIterator<Item = BindingResource<'a>>,
    ) -> BindGroup {
        let entry = |(binding, resource)| wgpu::BindGroupEntry { binding, resource };
        let entries = &(0..).zip(resources).map(entry).collect::<Vec<_>>();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries })
    }

    pub fn bind_picture(&self, view: &TextureView, is_smooth: bool) -> BindGroup {
        let sampler = BindingResource::Sampler(&self.samplers[usize::from(is_smooth)]);
        self.bind(&self.picture_layout, [BindingResource::TextureView(view), sampler])
    }

    /// Draws in `view`, by way of `multisampled` if there is one, and sends that to the card.
    pub fn pass(
        &self,
        view: &TextureView,
        multisampled: Option<&TextureView>,
        load: wgpu::LoadOp<wgpu::Color>,
        draw: impl FnOnce(&mut wgpu::RenderPass<'_>),
    ) {
        self.pass_with_depth(view, multisampled, load, None, draw);
    }

    /// The same with a texture of depths, if there is one, and what that starts as.
    pub fn pass_with_depth(
        &self,
        view: &TextureView,
        multisampled: Option<&TextureView>,
        load: wgpu::LoadOp<wgpu::Color>,
        depth: Option<&(TextureView, wgpu::LoadOp<f32>)>,
        draw: impl FnOnce(&mut wgpu::RenderPass<'_>),
    ) {
        let depth = depth.map(|(view, load)| wgpu::RenderPassDepthStencilAttachment {
            view,
            depth_ops: Some(wgpu::Operations { load: *load, store: wgpu::StoreOp::Store }),
            stencil_ops: None,
        });
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let store = multisampled.map_or(wgpu::StoreOp::Store, |_| wgpu::StoreOp::Discard);
        let target = wgpu::RenderPassColorAttachment {
            view: multisampled.unwrap_or(view),
            depth_slice: None,
            resolve_target: multisampled.and(Some(view)),
            ops: wgpu::Operations { load, store },
        };
        draw(&mut encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(target)],
            depth_stencil_attachment: depth,
            ..Default::default()
        }));
        self.queue.submit([encoder.finish()]);
    }
}

/// One of a texture's mip levels.
pub fn level_of(texture: &wgpu::Texture, level: u32) -> TextureView {
    texture.create_view(&wgpu::TextureViewDescriptor {
        base_mip_level: level,
        mip_level_count: Some(1),
        ..Default::default()
    })
}

fn extent(size: UVec2) -> wgpu::Extent3d {
    wgpu::Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 }
}

fn bind_layout(
    device: &wgpu::Device,
    visibility: wgpu::ShaderStages,
    types: impl IntoIterator<Item = BindingType>,
) -> BindGroupLayout {
    let entry = |(binding, ty)| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None };
    let entries = &(0..).zip(types).map(entry).collect::<Vec<_>>();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries })
}
