//! The window system, as far as the presenter needs it. Tests supply one that misbehaves.

use glam::UVec2;
use triveni_graphics::WindowEvent;
use triveni_graphics::frame::Pane;

use crate::picture::PictureError;
use crate::picture::gpu::Gpu;

/// Windows are known by their panes' numbers.
pub trait Desktop {
    type Glass: Glass;

    fn open(&mut self, pane: &Pane) -> Result<(), PictureError>;
    /// Gives an open window another title, or a piece of another size. Its own size stays.
    fn amend(&mut self, _: &Pane) {}
    fn close(&mut self, window: u32);
    /// Its real pixels now. There may be none.
    fn size(&self, window: u32) -> UVec2;
    /// How many of those make a logical one.
    fn scale_factor(&self, window: u32) -> f32;
    /// Whether the system has asked, since the last call, for its picture to be shown again.
    fn take_exposure(&mut self, window: u32) -> bool;
    /// A new surface for it.
    fn glass(&mut self, window: u32) -> Result<Self::Glass, PictureError>;
    /// Opens a device that can draw on this.
    fn gpu(&mut self, glass: &Self::Glass) -> Result<Gpu, PictureError>;
    fn tell(&mut self, window: u32, event: WindowEvent);
    fn warn(&mut self, text: String);
}

/// A window's surface.
pub trait Glass: Send + Sync + 'static {
    /// A texture that the window can show next.
    type Target: Send;

    /// Sets it up, and gives the sRGB format to draw in. No target may be out.
    fn configure(&self, gpu: &Gpu, size: UVec2) -> Result<wgpu::TextureFormat, PictureError>;
    /// This is where a display's refresh, or a hidden window, makes its caller wait.
    fn acquire(&self, device: &wgpu::Device) -> Result<Self::Target, Refusal>;
    fn texture(target: &Self::Target) -> &wgpu::Texture;
    fn present(&self, gpu: &Gpu, target: Self::Target);
}

/// Why a surface gave no target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// It is hidden or busy.
    NotNow,
    /// It must be set up again.
    Outdated,
    /// It must be replaced.
    Lost,
}
