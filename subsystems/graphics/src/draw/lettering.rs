//! Text once it has been set: outlines and their places, at a size of 1.

use glam::{Affine2, Vec2};

use super::Path;
use crate::Color;
use crate::frame::Glyph;

#[derive(Debug)]
#[cfg_attr(not(feature = "picture"), expect(dead_code))]
pub struct Lettering {
    /// Each glyph's outline, which all its uses share, and where the outline's origin is.
    pub glyphs: Vec<(Path, Vec2)>,
    pub extent: Vec2,
    bounds: Option<[Vec2; 2]>,
}

impl Lettering {
    #[cfg(feature = "picture")]
    pub fn new(glyphs: Vec<(Path, Vec2)>, extent: Vec2) -> Self {
        let each =
            glyphs.iter().filter_map(|(path, at)| Some(path.bounds()?.map(|corner| corner + at)));
        let bounds = each.reduce(|[low, high], [a, b]| [low.min(a), high.max(b)]);
        Self { glyphs, extent, bounds }
    }

    /// The corners of its ink, where an upright `placing` puts them.
    pub(super) fn bounds(&self, placing: Affine2) -> Option<[Vec2; 2]> {
        let [a, b] = self.bounds?.map(|corner| placing.transform_point2(corner));
        (a + b).is_finite().then(|| [a.min(b), a.max(b)])
    }

    pub(super) fn path(&self, placing: Affine2) -> Path {
        let add =
            |all: Path, (path, at): &_| all.add(path, placing * Affine2::from_translation(*at));
        self.glyphs.iter().fold(Path::new(), add)
    }

    pub(super) fn glyphs(&self, transform: Affine2, color: Color) -> Vec<Glyph> {
        let glyph = |(path, at): &(Path, Vec2)| Glyph {
            verbs: path.verbs.clone(),
            transform: transform * Affine2::from_translation(*at),
            color,
        };
        self.glyphs.iter().map(glyph).collect()
    }
}
