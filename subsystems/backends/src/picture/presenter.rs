//! The thread that draws frames into windows. Presenting can block, so nothing else waits on it.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, TryRecvError};

use glam::UVec2;
use triveni_graphics::frame::{Frame, Pane};
use wgpu::CurrentSurfaceTexture;
use winit::event_loop::EventLoopProxy;
use winit::window::Window;

use super::PictureError;
use super::gpu::Gpu;
use super::painter::Painter;
use super::screen::{Errand, Projector};

struct View {
    surface: wgpu::Surface<'static>,
    window: Arc<Window>,
    /// The size that the surface is set up for, and the sRGB format that it is drawn in.
    configured: Option<(UVec2, wgpu::TextureFormat)>,
    /// Its size when it was last more than nothing.
    size: UVec2,
}

/// Presents until the sender of `stopped` is dropped.
pub fn run(
    instance: &wgpu::Instance,
    errands: &EventLoopProxy<Errand>,
    projector: &Projector,
    first: Frame,
    stopped: &Receiver<()>,
) -> Result<(), PictureError> {
    let (mut views, mut painter, mut next) = (HashMap::new(), None, Some(first));
    while stopped.try_recv() == Err(TryRecvError::Empty) {
        let Some(frame) = next.take().or_else(|| projector.take()) else { continue };
        views.retain(|number, _| frame.windows.iter().any(|pane| pane.number == *number));
        for pane in &frame.windows {
            let view = match views.entry(pane.number) {
                Entry::Occupied(view) => view.into_mut(),
                Entry::Vacant(place) => {
                    let ((reply, answer), size) = (mpsc::channel(), pane.sheet.size);
                    let _ =
                        errands.send_event(Errand::Open { title: pane.title.clone(), size, reply });
                    let Ok(opened) = answer.recv() else { return Ok(()) };
                    let (window, surface) = opened?;
                    place.insert(View { surface, window, configured: None, size })
                }
            };
            // A minimised window goes on gathering marks, for when it is shown again.
            view.size = view.visible_size().unwrap_or(view.size);
            if painter.is_none() {
                painter = Some(Painter::new(Gpu::open(instance, Some(&view.surface))?));
            }
        }
        let Some(painter) = &mut painter else { continue };
        painter.paint(&frame, |pane| views[&pane.number].size)?;
        for pane in &frame.windows {
            views.get_mut(&pane.number).map_or(Ok(()), |view| view.present(painter, pane))?;
        }
    }
    Ok(())
}

impl View {
    fn visible_size(&self) -> Option<UVec2> {
        let size = UVec2::from(<[u32; 2]>::from(self.window.inner_size()));
        (size.min_element() > 0).then_some(size)
    }

    fn present(&mut self, painter: &mut Painter, pane: &Pane) -> Result<(), PictureError> {
        let Some(size) = self.visible_size().filter(|&size| size == self.size) else {
            return Ok(());
        };
        let format = match self.configured {
            Some((configured, format)) if configured == size => format,
            _ => self.configured.insert((size, configure(&self.surface, &painter.gpu, size)?)).1,
        };
        match self.surface.get_current_texture() {
            CurrentSurfaceTexture::Success(target) | CurrentSurfaceTexture::Suboptimal(target) => {
                let descriptor =
                    wgpu::TextureViewDescriptor { format: Some(format), ..Default::default() };
                painter.show(&pane.sheet, &target.texture.create_view(&descriptor), format);
                self.window.pre_present_notify();
                painter.gpu.queue.present(target);
            }
            CurrentSurfaceTexture::Timeout | CurrentSurfaceTexture::Occluded => {}
            _ => self.configured = None,
        }
        painter.gpu.check()
    }
}

fn configure(
    surface: &wgpu::Surface<'_>,
    gpu: &Gpu,
    size: UVec2,
) -> Result<wgpu::TextureFormat, PictureError> {
    let unusable = || PictureError::failed("the graphics driver cannot draw sRGB in this window");
    let mut config =
        surface.get_default_config(&gpu.adapter, size.x, size.y).ok_or_else(unusable)?;
    let formats = surface.get_capabilities(&gpu.adapter).formats;
    config.format = formats
        .into_iter()
        .find(|format| format.add_srgb_suffix().is_srgb())
        .ok_or_else(unusable)?;
    config.view_formats = vec![config.format.add_srgb_suffix()];
    config.present_mode = wgpu::PresentMode::AutoVsync;
    // A queue of frames would put the picture behind the sound.
    config.desired_maximum_frame_latency = 1;
    surface.configure(&gpu.device, &config);
    Ok(config.view_formats[0])
}
