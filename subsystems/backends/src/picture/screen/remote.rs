//! The real window system, as the presenting thread reaches it.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, mpsc};

use glam::UVec2;
use triveni_graphics::WindowEvent;
use triveni_graphics::frame::Pane;
use wgpu::{CurrentSurfaceTexture, ErrorFilter, PresentMode, SurfaceTexture, TextureFormat};
use winit::event_loop::EventLoopProxy;

use super::{Errand, Reply};
use crate::picture::PictureError;
use crate::picture::gpu::Gpu;
use crate::picture::presenter::{Desktop, Glass, Refusal};

/// What the event loop has last heard of a window.
#[derive(Default)]
pub struct Status {
    size: AtomicU64,
    scale_factor: AtomicU32,
    pub is_exposed: AtomicBool,
}

impl Status {
    pub fn size(&self) -> UVec2 {
        bytemuck::cast(self.size.load(Relaxed))
    }

    pub fn scale_factor(&self) -> f32 {
        f32::from_bits(self.scale_factor.load(Relaxed))
    }

    pub fn set_scale_factor(&self, factor: f64) {
        self.scale_factor.store((factor as f32).to_bits(), Relaxed);
    }

    pub fn set_size(&self, size: UVec2) {
        self.size.store(bytemuck::cast(size), Relaxed);
    }
}

pub struct Remote {
    pub instance: wgpu::Instance,
    pub errands: EventLoopProxy<Errand>,
    pub windows: HashMap<u32, Arc<Status>>,
}

impl Remote {
    fn ask<T>(&self, errand: impl FnOnce(Reply<T>) -> Errand) -> Result<T, PictureError> {
        let (reply, answer) = mpsc::channel();
        let _ = self.errands.send_event(errand(reply));
        answer.recv().unwrap_or(Err(PictureError::NoDisplay))
    }
}

impl Desktop for Remote {
    type Glass = wgpu::Surface<'static>;

    fn open(&mut self, pane: &Pane) -> Result<(), PictureError> {
        let status = self.ask(|reply| Errand::Open(pane.clone(), reply))?;
        self.windows.insert(pane.number, status);
        Ok(())
    }

    fn amend(&mut self, pane: &Pane) {
        let _ = self.errands.send_event(Errand::Amend(pane.clone()));
    }

    fn close(&mut self, window: u32) {
        self.windows.remove(&window);
        let _ = self.errands.send_event(Errand::Close(window));
    }

    fn size(&self, window: u32) -> UVec2 {
        self.windows[&window].size()
    }

    fn scale_factor(&self, window: u32) -> f32 {
        self.windows[&window].scale_factor()
    }

    fn take_exposure(&mut self, window: u32) -> bool {
        self.windows[&window].is_exposed.swap(false, Relaxed)
    }

    fn glass(&mut self, window: u32) -> Result<Self::Glass, PictureError> {
        self.ask(|reply| Errand::Surface(window, reply))
    }

    fn gpu(&mut self, glass: &Self::Glass) -> Result<Gpu, PictureError> {
        Gpu::open(&self.instance, Some(glass))
    }

    fn tell(&mut self, window: u32, event: WindowEvent) {
        let _ = self.errands.send_event(Errand::Tell(window, event));
    }

    fn warn(&mut self, text: String) {
        let _ = self.errands.send_event(Errand::Warn(text));
    }
}

/// A surface's errors are its own: outside a scope they would count as the device's failure.
fn scoped<R>(device: &wgpu::Device, work: impl FnOnce() -> R) -> Result<R, PictureError> {
    let scope = device.push_error_scope(ErrorFilter::Validation);
    let result = work();
    pollster::block_on(scope.pop()).map_or(Ok(result), |error| Err(PictureError::failed(error)))
}

impl Glass for wgpu::Surface<'static> {
    type Target = SurfaceTexture;

    fn configure(&self, gpu: &Gpu, size: UVec2) -> Result<TextureFormat, PictureError> {
        let unusable = || PictureError::failed("the graphics driver cannot draw sRGB in it");
        let mut config =
            self.get_default_config(&gpu.adapter, size.x, size.y).ok_or_else(unusable)?;
        let offered = self.get_capabilities(&gpu.adapter);
        let has_srgb = |format: &TextureFormat| format.add_srgb_suffix().is_srgb();
        config.format = offered.formats.into_iter().find(has_srgb).ok_or_else(unusable)?;
        config.view_formats = vec![config.format.add_srgb_suffix()];
        // Neither tears. In the first, presenting never waits for the display; some drivers make the
        // second wait there, with the whole device locked.
        let has_mailbox = offered.present_modes.contains(&PresentMode::Mailbox);
        config.present_mode = if has_mailbox { PresentMode::Mailbox } else { PresentMode::Fifo };
        // A queue of frames would put the picture behind the sound. A mailbox is no queue, and needs
        // a third texture to keep its caller from waiting.
        config.desired_maximum_frame_latency = if has_mailbox { 2 } else { 1 };
        scoped(&gpu.device, || wgpu::Surface::configure(self, &gpu.device, &config))?;
        Ok(config.view_formats[0])
    }

    fn acquire(&self, device: &wgpu::Device) -> Result<SurfaceTexture, Refusal> {
        use CurrentSurfaceTexture::*;
        match scoped(device, || self.get_current_texture()) {
            Ok(Success(target) | Suboptimal(target)) => Ok(target),
            Ok(Timeout | Occluded) => Err(Refusal::NotNow),
            Ok(Outdated) => Err(Refusal::Outdated),
            Ok(Lost | Validation) | Err(_) => Err(Refusal::Lost),
        }
    }

    fn texture(target: &SurfaceTexture) -> &wgpu::Texture {
        &target.texture
    }

    fn present(&self, gpu: &Gpu, target: SurfaceTexture) {
        // If the surface has gone, the next `acquire` says so.
        let _ = scoped(&gpu.device, || gpu.queue.present(target));
    }
}
