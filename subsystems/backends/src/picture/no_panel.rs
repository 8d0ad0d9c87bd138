//! What stands in for the panel of controls in a build without it.

use glam::{UVec2, Vec2};
use triveni_graphics::WindowEvent;

use super::painter::Painter;

/// No panel: this was built without the `panel` feature.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Panel;

impl Panel {
    /// Whether a window's events are no concern of the piece's.
    pub fn owns(_: u32) -> bool {
        false
    }

    pub(super) fn opened(&self, _: u32) {}

    pub(super) fn closed(&self, _: u32) {}

    pub(super) fn admit(
        &self,
        _: (u32, UVec2, f32),
        event: WindowEvent,
        _: impl Fn(Vec2) -> Vec2,
        mut tell: impl FnMut(WindowEvent),
    ) -> bool {
        tell(event);
        false
    }
}

pub struct Overlay;

impl Overlay {
    pub fn new(_: Panel) -> Self {
        Self
    }

    pub fn forget_device(&mut self) {}

    pub fn update(&mut self, _: &Painter, _: (u32, UVec2, f32)) -> bool {
        false
    }

    pub fn lay(&self, _: &mut Painter, _: u32, _: &wgpu::TextureView, _: wgpu::TextureFormat) {}
}
