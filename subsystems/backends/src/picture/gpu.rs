//! The graphics device.

use std::sync::{Arc, OnceLock};

use glam::UVec2;

use super::PictureError;

pub struct Gpu {
    pub adapter: wgpu::Adapter,
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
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
        let options =
            wgpu::RequestAdapterOptions { compatible_surface: surface, ..Default::default() };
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
        Ok(Self { adapter, device, queue, failure })
    }

    pub fn check(&self) -> Result<(), PictureError> {
        self.failure.get().map_or(Ok(()), |cause| Err(PictureError::failed(cause)))
    }

    pub fn check_size(&self, size: UVec2) -> Result<(), PictureError> {
        let most = self.device.limits().max_texture_dimension_2d;
        if size.max_element() > most {
            return Err(PictureError::TooLarge { width: size.x, height: size.y, most });
        }
        Ok(())
    }

    pub fn texture(
        &self,
        size: UVec2,
        format: wgpu::TextureFormat,
        usage: wgpu::TextureUsages,
    ) -> wgpu::Texture {
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: usage | wgpu::TextureUsages::RENDER_ATTACHMENT,
            view_formats: &[],
        })
    }
}
