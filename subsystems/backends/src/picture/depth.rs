//! How near each sample of a sheet is: 1 at the nearest, and 0 where there is nothing.

use wgpu::{CompareFunction, TextureFormat};

pub const FORMAT: TextureFormat = TextureFormat::Depth32Float;

/// What a pipeline does about depth.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum DepthUse {
    /// Its pass has none.
    Absent,
    /// It covers what is there, however near.
    Ignored,
    /// It is hidden by what is nearer.
    Tested,
    /// It also hides what is farther.
    Written,
}

impl DepthUse {
    /// For a flat mark in a pass that has depth, or has not.
    pub fn flat(has_depth: bool) -> Self {
        if has_depth { Self::Ignored } else { Self::Absent }
    }

    pub fn state(self) -> Option<wgpu::DepthStencilState> {
        let compare = match self {
            Self::Absent => return None,
            Self::Ignored => CompareFunction::Always,
            Self::Tested | Self::Written => CompareFunction::GreaterEqual,
        };
        Some(wgpu::DepthStencilState {
            format: FORMAT,
            depth_write_enabled: Some(self == Self::Written),
            depth_compare: Some(compare),
            stencil: Default::default(),
            bias: Default::default(),
        })
    }
}
