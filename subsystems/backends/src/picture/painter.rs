//! Carrying out a frame's steps on one graphics device.

use std::sync::Arc;

use glam::UVec2;
use triveni_graphics::frame::{Frame, Pane, Pixels, Sheet, Step};
use wgpu::{TextureFormat, TextureView};

use super::PictureError;
use super::blit::{Blit, Blitter};
use super::cache::Cache;
use super::gpu::Gpu;
use super::pass::{Kit, Store};
use super::shaders::Shaders;
use super::sheets::Sheets;
use super::videos::Videos;

/// All that is kept on one device. Frames hold the rest, so a new painter can go on from any frame.
pub struct Painter {
    pub gpu: Gpu,
    pub blitter: Blitter,
    pub sheets: Sheets,
    pub images: Cache<Pixels, TextureView>,
    pub videos: Videos,
    pub kit: Kit,
    pub geometry: Store,
    pub shaders: Shaders,
}

impl Painter {
    pub fn new(gpu: Gpu) -> Self {
        Self {
            kit: Kit::new(&gpu),
            shaders: Shaders::new(&gpu),
            gpu,
            blitter: Blitter::default(),
            sheets: Sheets::default(),
            images: Cache::default(),
            videos: Videos::default(),
            geometry: Store::default(),
        }
    }

    /// Draws a frame over those before it. `size_of` says how many pixels each window has now.
    pub fn paint(
        &mut self,
        frame: &Frame,
        mut size_of: impl FnMut(&Pane) -> UVec2,
    ) -> Result<(), PictureError> {
        self.sweep();
        for (age, pane) in frame.windows.iter().enumerate() {
            let size = size_of(pane);
            self.gpu.check_size(size)?;
            let scale = self.sheets.fit(&self.gpu, &mut self.blitter, &pane.sheet, size).scale;
            self.shaders.note(pane);
            if age == 0 {
                self.sheets.scale = scale;
            }
        }
        for step in &frame.steps {
            match step {
                Step::Draw(pass) => self.draw(pass),
                Step::Shade(shading) => self.shade(shading),
                Step::Lay(laying) => self.lay(laying),
                Step::Compute(computing) => self.compute(&computing.call),
                Step::Read(reading) => self.read(reading),
            }
        }
        self.gpu.check()
    }

    /// Copies what a window shows to `target`, which has this format and the window's size.
    pub fn show(&mut self, window: &Arc<Sheet>, target: &TextureView, format: TextureFormat) {
        let paper = self.sheets.paper(&self.gpu, &mut self.blitter, self.shaders.front(window));
        self.blitter.cover(&self.gpu, Blit::OverBlack, &paper.view, target, format);
    }

    fn sweep(&mut self) {
        self.shaders.sweep();
        self.sheets.sweep();
        self.images.sweep();
        self.videos.sweep();
        self.geometry.sweep();
    }
}
