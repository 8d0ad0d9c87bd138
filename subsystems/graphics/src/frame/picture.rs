//! What a texture shows on one frame.

use std::sync::Arc;

use glam::UVec2;
use serde::{Deserialize, Serialize};
use triveni_kakshya::containers::Image;
use triveni_kakshya::data::Shaped;

use super::{Playhead, Sheet};

/// Something to be sampled.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Picture {
    /// Pixels in memory.
    Pixels(#[serde(with = "super::wire::shared")] Arc<Pixels>),
    /// A sheet, as the steps so far have left it.
    Sheet(#[serde(with = "super::wire::shared")] Arc<Sheet>),
    /// A frame of a video file.
    Video(Playhead),
}

/// A picture in memory, in rows from the top.
#[derive(Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pixels {
    /// Its width and height, which are not 0.
    pub size: UVec2,
    /// One for each pixel.
    pub values: PixelValues,
}

/// How [`Pixels`] are stored.
#[derive(Serialize, Deserialize)]
pub enum PixelValues {
    /// Red, green and blue in sRGB, then the opacity, by which they have not been multiplied.
    Srgb(Vec<[u8; 4]>),
    /// Numbers, which stand for opaque greys in linear light. They may be negative.
    Levels(Vec<f32>),
}

impl Picture {
    pub(crate) fn sheet(&self) -> Option<&Arc<Sheet>> {
        match self {
            Self::Sheet(sheet) => Some(sheet),
            Self::Pixels(_) | Self::Video(_) => None,
        }
    }
}

impl Pixels {
    /// A picture of these colours.
    ///
    /// # Panics
    /// Unless there is one for each pixel, and at least one.
    pub fn from_srgb(size: UVec2, colors: Vec<[u8; 4]>) -> Self {
        assert!(!colors.is_empty() && colors.len() as u64 == size.as_u64vec2().element_product());
        Self { size, values: PixelValues::Srgb(colors) }
    }
}

impl From<&Image> for Pixels {
    fn from(image: &Image) -> Self {
        let size = UVec2::new(image.width() as u32, image.height() as u32);
        if size.min_element() == 0 {
            return Self { size: UVec2::ONE, values: PixelValues::Srgb(vec![[0; 4]]) };
        }
        let pixel = |levels: &[f32]| {
            let rgba = match *levels {
                [grey] => [grey, grey, grey, 1.0],
                [grey, alpha] => [grey, grey, grey, alpha],
                [r, g, b] => [r, g, b, 1.0],
                [r, g, b, alpha, ..] => [r, g, b, alpha],
                [] => [0.0; 4],
            };
            rgba.map(|level| (level * 255.0 + 0.5) as u8)
        };
        let values = image.levels().chunks_exact(image.channels().max(1)).map(pixel).collect();
        Self { size, values: PixelValues::Srgb(values) }
    }
}

impl std::fmt::Debug for Pixels {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} × {} pixels", self.size.x, self.size.y)
    }
}
