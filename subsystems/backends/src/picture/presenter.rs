//! The thread that draws frames into windows. Presenting can block, so nothing else waits on it.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, TryRecvError};

use glam::UVec2;
use triveni_graphics::{Canvas, Frame};
use wgpu::CurrentSurfaceTexture;
use winit::event_loop::EventLoopProxy;
use winit::window::Window;

use super::PictureError;
use super::gpu::Gpu;
use super::painter::{Painter, Sheet};
use super::screen::{Errand, Projector};

struct View {
    surface: wgpu::Surface<'static>,
    window: Arc<Window>,
    /// The size that the surface is set up for, and the sRGB format that it is drawn in.
    configured: Option<(UVec2, wgpu::TextureFormat)>,
    sheet: Option<Sheet>,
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
        views.retain(|id, _| frame.canvases.iter().any(|canvas| canvas.window == *id));
        for canvas in &frame.canvases {
            let view = match views.entry(canvas.window) {
                Entry::Occupied(view) => view.into_mut(),
                Entry::Vacant(place) => {
                    let (reply, answer) = mpsc::channel();
                    let _ = errands.send_event(Errand::Open {
                        title: canvas.title.clone(),
                        size: canvas.size,
                        reply,
                    });
                    let Ok(opened) = answer.recv() else { return Ok(()) };
                    let (window, surface) = opened?;
                    place.insert(View { surface, window, configured: None, sheet: None })
                }
            };
            let painter = match &mut painter {
                Some(painter) => painter,
                none => none.insert(Painter::new(Gpu::open(instance, Some(&view.surface))?)),
            };
            view.present(painter, canvas)?;
        }
    }
    Ok(())
}

impl View {
    fn present(&mut self, painter: &mut Painter, canvas: &Canvas) -> Result<(), PictureError> {
        let size = UVec2::from(<[u32; 2]>::from(self.window.inner_size()));
        if size.min_element() == 0 {
            // A minimised window goes on gathering marks, for when it is shown again.
            let size = self.configured.map_or(canvas.size, |(size, _)| size);
            return painter.paint(&mut self.sheet, size, canvas).map(drop);
        }
        let sheet = painter.paint(&mut self.sheet, size, canvas)?;
        let format = match self.configured {
            Some((configured, format)) if configured == size => format,
            _ => self.configured.insert((size, configure(&self.surface, &painter.gpu, size)?)).1,
        };
        match self.surface.get_current_texture() {
            CurrentSurfaceTexture::Success(target) | CurrentSurfaceTexture::Suboptimal(target) => {
                let descriptor =
                    wgpu::TextureViewDescriptor { format: Some(format), ..Default::default() };
                painter.copy(sheet, &target.texture.create_view(&descriptor), format, size, 1.0);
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
