//! Running egui, drawing the panel in a texture of its own, and laying that over a window.

use std::time::{Duration, Instant};

use egui_wgpu::{Renderer, RendererOptions, ScreenDescriptor};
use glam::UVec2;
use wgpu::{LoadOp, TextureFormat, TextureUsages, TextureView};

use super::face::Face;
use super::{Panel, Strip, style};
use crate::picture::blit::Blit;
use crate::picture::depth::DepthUse;
use crate::picture::gpu::Gpu;
use crate::picture::painter::Painter;

/// How often it is drawn while nobody touches it.
const REFRESH: Duration = Duration::from_millis(33);
/// egui blends without decoding sRGB, so it cannot draw straight in a window's target.
const FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;

pub struct Overlay {
    panel: Panel,
    /// These are made when the panel is first shown.
    face: Option<Face>,
    renderer: Option<Renderer>,
    /// What egui remembers from one showing to the next, such as how far it was scrolled.
    memory: egui::util::IdTypeMap,
    shown: Option<Showing>,
    /// A window that shows the panel still, though that has gone.
    stale: Option<u32>,
}

/// Each showing has a new context, which cannot be in the middle of a drag.
struct Showing {
    number: u64,
    window: u32,
    context: egui::Context,
    began: Instant,
    due: Instant,
    sheet: Option<Sheet>,
}

struct Sheet {
    strip: Strip,
    drawn: TextureView,
    /// The same pixels, decoded as they are read.
    read: TextureView,
}

impl Overlay {
    pub fn new(panel: Panel) -> Self {
        let memory = Default::default();
        Self { panel, face: None, renderer: None, memory, shown: None, stale: None }
    }

    /// egui sends its font only once, so a new device needs a new context too.
    pub fn forget_device(&mut self) {
        self.end_showing();
        self.renderer = None;
    }

    fn end_showing(&mut self) {
        if let Some(shown) = self.shown.take() {
            (self.memory, self.stale) = (shown.context.data(Clone::clone), Some(shown.window));
            self.face.iter_mut().for_each(Face::drop_drafts);
        }
    }

    /// Acts on the panel's events and draws it, if it is in this window and that is due. It says whether
    /// the window must be shown again.
    pub fn update(
        &mut self,
        painter: &Painter,
        (window, pixels, scale_factor): (u32, UVec2, f32),
    ) -> bool {
        let Some(shared) = self.panel.0.clone() else { return false };
        let (now, mut doorman) = (Instant::now(), shared.doorman());
        if self.shown.as_ref().is_some_and(|shown| shown.number != doorman.showing) {
            self.end_showing();
        }
        let was_stale = self.stale.take_if(|stale| *stale == window).is_some();
        if doorman.shown_in() != Some(window) {
            return was_stale;
        }
        let (number, events) = (doorman.showing, doorman.take_mail());
        drop(doorman);

        let shown = self.shown.get_or_insert_with(|| {
            let context = style::context();
            context.data_mut(|data| *data = std::mem::take(&mut self.memory));
            Showing { number, window, context, began: now, due: now, sheet: None }
        });
        let (gpu, strip) = (&painter.gpu, Strip::new(window, pixels, scale_factor));
        shown.sheet.take_if(|sheet| sheet.strip != strip);
        if events.is_empty() && now < shown.due && shown.sheet.is_some() {
            return false;
        }
        let mut input = egui::RawInput {
            screen_rect: Some(strip.points()),
            max_texture_side: Some(gpu.device.limits().max_texture_dimension_2d.min(2048) as usize),
            time: Some((now - shown.began).as_secs_f64()),
            events,
            ..Default::default()
        };
        input.viewports.entry(input.viewport_id).or_default().native_pixels_per_point =
            Some(strip.pixels_per_point);
        let face = self.face.get_or_insert_with(|| Face::new(&*shared.console));
        let output = shown.context.run_ui(input, |ui| face.show(ui, &*shared.console, window));
        let has_keyboard = shown.context.egui_wants_keyboard_input();
        shared.doorman().settle(number, has_keyboard, face.take_fields());

        let new = || Renderer::new(&gpu.device, FORMAT, RendererOptions::default());
        let sheet = shown.sheet.get_or_insert_with(|| Sheet::new(gpu, strip));
        sheet.draw(gpu, self.renderer.get_or_insert_with(new), &shown.context, output);
        shown.due = now + REFRESH;
        true
    }

    /// Lays the panel over what a window is about to show, if it is in that window.
    pub fn lay(
        &self,
        painter: &mut Painter,
        window: u32,
        target: &TextureView,
        format: TextureFormat,
    ) {
        let shown = self.shown.as_ref().filter(|shown| shown.window == window);
        let Some(Sheet { strip, read, .. }) = shown.and_then(|it| it.sheet.as_ref()) else {
            return;
        };
        let Painter { gpu, blitter, .. } = painter;
        gpu.pass(target, None, LoadOp::Load, |pass| {
            let size = strip.size.as_vec2();
            pass.set_viewport(strip.left as f32, 0.0, size.x, size.y, 0.0, 1.0);
            blitter.draw(gpu, Blit::Stretch, read, pass, (format, 1, DepthUse::Absent));
        });
    }
}

impl Sheet {
    fn new(gpu: &Gpu, strip: Strip) -> Self {
        let texture = gpu.device.create_texture(&wgpu::TextureDescriptor {
            view_formats: &[FORMAT.add_srgb_suffix()],
            ..Gpu::describe(strip.size, FORMAT, TextureUsages::TEXTURE_BINDING)
        });
        let view = |format| {
            texture.create_view(&wgpu::TextureViewDescriptor {
                format: Some(format),
                ..Default::default()
            })
        };
        Self { strip, drawn: view(FORMAT), read: view(FORMAT.add_srgb_suffix()) }
    }

    fn draw(
        &self,
        gpu: &Gpu,
        renderer: &mut Renderer,
        context: &egui::Context,
        mut output: egui::FullOutput,
    ) {
        // Taken out first: egui asserts that none are dropped, and a lost device can panic below.
        let changed = std::mem::take(&mut output.textures_delta.set);
        let freed = std::mem::take(&mut output.textures_delta.free);
        for (id, deltas) in changed {
            deltas.iter().for_each(|it| renderer.update_texture(&gpu.device, &gpu.queue, id, it));
        }
        let pixels_per_point = output.pixels_per_point;
        let shapes = context.tessellate(output.shapes, pixels_per_point);
        let screen = ScreenDescriptor { size_in_pixels: self.strip.size.into(), pixels_per_point };
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        renderer.update_buffers(&gpu.device, &gpu.queue, &mut encoder, &shapes, &screen);
        let [r, g, b, a] = style::GROUND.to_array().map(|it| f64::from(it) / 255.0);
        let target = wgpu::RenderPassColorAttachment {
            view: &self.drawn,
            depth_slice: None,
            resolve_target: None,
            ops: wgpu::Operations {
                load: LoadOp::Clear(wgpu::Color { r, g, b, a }),
                store: wgpu::StoreOp::Store,
            },
        };
        let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(target)],
            ..Default::default()
        });
        renderer.render(&mut pass.forget_lifetime(), &shapes, &screen);
        gpu.queue.submit([encoder.finish()]);
        freed.iter().for_each(|id| renderer.free_texture(id));
    }
}
