//! Text. cosmic-text shapes it into outlines, which a backend turns into pixels at whatever size and
//! angle they are drawn.

mod font;
mod shaper;

use std::sync::Arc;

use glam::{Affine2, Vec2};

use crate::{Canvas, Path, Shape};
pub use font::{Font, FontError};

/// Which part of each line is at the place that text is drawn at.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Align {
    /// Its left end.
    Left,
    /// Its middle.
    #[default]
    Centre,
    /// Its right end.
    Right,
}

/// Words with a font and a layout, in any script and direction. A plain string converts into one.
///
/// ```
/// # use {triveni_graphics::prelude::*, glam::*};
/// # fn draw(window: Window) {
/// window.text("नमस्ते", Vec2::ZERO, 64.0).fill(Color::WHITE);
/// let caption = Text::new("Three rivers meet").font(&Font::serif()).align(Align::Left).wrap(6.0);
/// window.text(&caption, vec2(-300.0, -200.0), 24.0).fill(Color::WHITE);
/// # }
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Text {
    /// The default one is left out: its first use reads it, and an audio task may make a text.
    font: Option<Font>,
    block: Block,
}

/// All but the font that a layout depends on. The lengths are in hundredths of the text's size.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Block {
    words: Arc<str>,
    align: Align,
    width: Option<u32>,
    leading: u32,
}

/// One glyph of a [`Text`], to be moved or bent by itself.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Letter {
    /// Its outline, about its own centre.
    pub path: Path,
    /// Where its centre is, from the place that the text would be drawn at.
    pub centre: Vec2,
}

impl Text {
    /// The most bytes of a text that are kept. A longer one is cut, and ends in `…`.
    pub const MAX_BYTES: usize = 16_384;

    /// These words, centred, in [`Font::sans`]. `\n` begins a line.
    pub fn new(words: impl AsRef<str>) -> Self {
        let words = words.as_ref();
        let words = match words.floor_char_boundary(Self::MAX_BYTES) {
            end if end < words.len() => format!("{}…", &words[..end]).into(),
            _ => words.into(),
        };
        let block = Block { words, align: Align::Centre, width: None, leading: 125 };
        Self { font: None, block }
    }

    /// The same in another font.
    pub fn font(self, font: &Font) -> Self {
        Self { font: Some(font.clone()), ..self }
    }

    /// The same with its lines set another way.
    pub fn align(mut self, align: Align) -> Self {
        self.block.align = align;
        self
    }

    /// The same, broken into lines that are at most this many times its size long.
    pub fn wrap(mut self, width: f32) -> Self {
        self.block.width = Some((width * 100.0).round() as u32);
        self
    }

    /// The same with its lines this many times its size apart, instead of 1.25.
    pub fn leading(mut self, leading: f32) -> Self {
        self.block.leading = ((leading * 100.0).round() as u32).clamp(1, 100_000);
        self
    }

    /// Its width and height at this size: the longest line, and from the top of a capital in the
    /// first line to the baseline of the last.
    #[track_caller]
    pub fn extent(&self, size: f32) -> Vec2 {
        Font::set(self.font.as_ref(), &self.block).extent * size
    }

    /// Its glyphs at this size, in the order of reading. Spaces have none.
    #[track_caller]
    pub fn letters(&self, size: f32) -> Vec<Letter> {
        let lettering = Font::set(self.font.as_ref(), &self.block);
        let letter = |(path, origin): &(Path, Vec2)| {
            let middle = path.bounds().map(|[low, high]| low.midpoint(high))?;
            let centring =
                Affine2::from_scale(Vec2::splat(size)) * Affine2::from_translation(-middle);
            Some(Letter { path: Path::new().add(path, centring), centre: (origin + middle) * size })
        };
        lettering.glyphs.iter().filter_map(letter).collect()
    }
}

impl Canvas {
    /// Text whose letters are `size` high, as a font's size is measured. Its [`extent`](Text::extent) is
    /// centred on `at` from top to bottom, and from side to side as it is [aligned](Text::align).
    #[must_use = "text is drawn by `.fill(..)` or `.stroke(..)`"]
    #[track_caller]
    pub fn text(&self, text: impl Into<Text>, at: Vec2, size: f32) -> Shape<'_> {
        let Text { font, block } = text.into();
        let lettering = Font::set(font.as_ref(), &block);
        self.lettering(lettering, Affine2::from_scale_angle_translation(Vec2::splat(size), 0.0, at))
    }
}

impl<S: AsRef<str>> From<S> for Text {
    fn from(words: S) -> Self {
        Self::new(words)
    }
}

impl From<&Self> for Text {
    fn from(text: &Self) -> Self {
        text.clone()
    }
}
