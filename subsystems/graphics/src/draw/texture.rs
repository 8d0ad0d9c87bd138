//! Pictures that shapes are filled with and shaders read.

use std::fmt;
use std::sync::Arc;

use glam::{Affine2, UVec2, Vec2};
use triveni_kakshya::containers::Image;
use triveni_vruta::{Address, Disposal, DomainContext, GRAPHICS, Runtime, SwapCell};

use crate::Color;
use crate::frame::{Picture, PixelValues, Pixels};

/// Where a texture's picture comes from.
#[doc(hidden)]
pub trait Feed: Send + Sync + 'static {
    /// Its width and height. Any thread may ask.
    fn size(&self) -> UVec2;
    /// What it shows now. This is called in the graphics domain, each time that it is drawn.
    fn picture(&self, here: &DomainContext) -> Picture;
    /// Whether it is known to hide all that it is drawn over.
    fn is_opaque(&self) -> bool {
        false
    }
}

/// A picture that does not change.
pub(crate) struct Still {
    pixels: Arc<Pixels>,
    is_opaque: bool,
}

impl Still {
    pub fn new(pixels: Pixels) -> Self {
        let is_opaque = match &pixels.values {
            PixelValues::Srgb(colors) => colors.iter().all(|&[.., alpha]| alpha == 255),
            PixelValues::Levels(_) => true,
        };
        Self { pixels: Arc::new(pixels), is_opaque }
    }
}

impl Feed for Still {
    fn size(&self) -> UVec2 {
        self.pixels.size
    }

    fn picture(&self, _: &DomainContext) -> Picture {
        Picture::Pixels(self.pixels.clone())
    }

    fn is_opaque(&self) -> bool {
        self.is_opaque
    }
}

/// A picture to fill shapes with: an image, a canvas, a video or a sound. An image goes to the
/// graphics card once, however often it is drawn.
///
/// ```no_run
/// # use {triveni_graphics::prelude::*, triveni_kakshya::prelude::*, glam::*};
/// # fn compose(window: Window) -> Result<(), Box<dyn std::error::Error>> {
/// let moon = Texture::new(&Image::load("moon.png")?);
/// window.rect(Vec2::ZERO, moon.size()).fill(&moon);
/// window.circle(vec2(300.0, 0.0), 50.0).fill(moon.tint(Color::WHITE.alpha(0.5)));
/// # Ok(()) }
/// ```
#[derive(Clone)]
pub struct Texture {
    feed: Arc<SwapCell<Box<dyn Feed>>>,
    /// From the unit square to the part of the picture that is shown.
    pub(crate) part: Affine2,
    pub(crate) tint: Color,
    pub(crate) is_smooth: bool,
}

impl Texture {
    /// A copy of an image, at 8 bits a channel.
    pub fn new(image: &Image) -> Self {
        Self::fed_by(Still::new(Pixels::from(image)))
    }

    #[doc(hidden)]
    pub fn fed_by(feed: impl Feed) -> Self {
        let feed = Arc::new(SwapCell::new(Box::new(feed) as Box<dyn Feed>, Disposal::Anywhere));
        Self { feed, part: Affine2::IDENTITY, tint: Color::WHITE, is_smooth: true }
    }

    /// Has it and its clones show another image from now on. From another domain this lands like any edit.
    #[track_caller]
    pub fn set(&self, image: Image) {
        let feed = self.feed.clone();
        Address::of_tasks(Runtime::current("Texture::set"), GRAPHICS.tasks())
            .edit(move |_| feed.store(Box::new(Still::new(Pixels::from(&image)))));
    }

    /// Its width and height, in pixels.
    pub fn size(&self) -> Vec2 {
        self.part.transform_vector2(self.feed.load().size().as_vec2()).abs()
    }

    /// A part of it, such as a sprite, by its top left corner and its size in pixels from the top left.
    /// A negative size mirrors it.
    #[must_use]
    pub fn part(&self, corner: Vec2, size: Vec2) -> Self {
        let whole = self.size();
        let part = Affine2::from_scale_angle_translation(size / whole, 0.0, corner / whole);
        Self { part: self.part * part, ..self.clone() }
    }

    /// The same picture, multiplied by a colour. `Color::WHITE.alpha(a)` fades it.
    #[must_use]
    pub fn tint(&self, tint: Color) -> Self {
        Self { tint, ..self.clone() }
    }

    /// The same picture, with square pixels where it is enlarged.
    #[must_use]
    pub fn pixelated(&self) -> Self {
        Self { is_smooth: false, ..self.clone() }
    }

    pub(crate) fn is_opaque(&self) -> bool {
        self.tint.a >= 1.0 && self.part.is_finite() && self.feed.load().is_opaque()
    }

    pub(crate) fn picture(&self, here: &DomainContext) -> Picture {
        self.feed.load().picture(here)
    }
}

impl fmt::Debug for Texture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a texture of {} × {}", self.size().x, self.size().y)
    }
}
