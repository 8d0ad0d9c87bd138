//! An engine and a renderer side by side, and the pictures that they make.

use triveni::glam::UVec2;
use triveni::host::{Frame, Renderer, Still};
pub use triveni::prelude::*;
pub use triveni::{Engine, Outgoing, Settings};

pub const BLACK: [u8; 3] = [0; 3];
pub const WHITE: [u8; 3] = [255; 3];
/// Half of white's light.
pub const HALF: [u8; 3] = [188; 3];
pub const RED: [u8; 3] = [255, 0, 0];
pub const GREEN: [u8; 3] = [0, 255, 0];
pub const BLUE: [u8; 3] = [0, 0, 255];

const SAMPLES_PER_FRAME: usize = 800;

pub fn color(bytes: [u8; 3]) -> Color {
    let [r, g, b] = bytes.map(|byte| f32::from(byte) / 255.0);
    Color::rgb(r, g, b)
}

/// A mono piece at 60 frames a second, with a window of 100 × 100.
pub struct Studio {
    pub engine: Engine,
    pub renderer: Renderer,
    scale: f32,
}

impl Studio {
    pub fn new(compose: impl FnOnce(Window)) -> Self {
        Self::scaled(1.0, compose)
    }

    /// The same, with this many real pixels for each logical one.
    pub fn scaled(scale: f32, compose: impl FnOnce(Window)) -> Self {
        let mut engine = Engine::new(Settings::default().channels(1)).unwrap();
        engine.enter(|| compose(Window::new("test", 100, 100)));
        let renderer = Renderer::new(Some(UVec2::splat((100.0 * scale) as u32))).unwrap();
        Self { engine, renderer, scale }
    }

    /// Makes the next frame, and does not draw it.
    pub fn next_frame(&mut self) -> Frame {
        self.engine.process(&mut [0.0; SAMPLES_PER_FRAME]);
        self.engine.next_frame().unwrap()
    }

    /// Makes and draws this many more frames, and gives the last. The log must have nothing in it.
    #[track_caller]
    pub fn after(&mut self, frames: usize) -> Shot {
        for _ in 0..frames {
            let frame = self.next_frame();
            self.renderer.draw(&frame).unwrap();
        }
        assert_eq!(self.log(), "");
        Shot { still: self.renderer.capture().unwrap().unwrap(), scale: self.scale }
    }

    pub fn log(&mut self) -> String {
        let line = |it| if let Outgoing::Log(line) = it { Some(format!("{line}\n")) } else { None };
        self.engine.outgoing().filter_map(line).collect()
    }
}

/// The first frame of a piece.
#[track_caller]
pub fn shot(compose: impl FnOnce(Window)) -> Shot {
    Studio::new(compose).after(1)
}

/// Calls `draw` on every frame, with that frame's number.
pub fn each_frame(mut draw: impl FnMut(u64) + Send + 'static) {
    spawn(GRAPHICS, async move {
        for frame in 0.. {
            draw(frame);
            FrameDelay(1).await;
        }
    });
}

pub struct Shot {
    pub still: Still,
    scale: f32,
}

impl Shot {
    pub fn pixels(&self) -> &[[u8; 3]] {
        self.still.pixels.as_chunks().0
    }

    /// The pixel whose bottom left corner is at this place of the piece.
    pub fn at(&self, x: i32, y: i32) -> [u8; 3] {
        let place =
            (vec2(x as f32, y as f32) * self.scale + self.still.size.as_vec2() / 2.0).as_uvec2();
        self.pixels()[((self.still.size.y - 1 - place.y) * self.still.size.x + place.x) as usize]
    }

    /// Checks that the pixel at each place is within one step of its colour.
    #[track_caller]
    pub fn has(&self, expected: &[(i32, i32, [u8; 3])]) -> &Self {
        for &(x, y, color) in expected {
            let found = self.at(x, y);
            let is_near = found.iter().zip(color).all(|(a, b)| a.abs_diff(b) <= 1);
            assert!(is_near, "the pixel at ({x}, {y}) is {found:?}, not {color:?}");
        }
        self
    }

    /// How much green light there is, in logical pixels of white: the area of what was drawn in white.
    pub fn area(&self) -> f32 {
        let light = |pixel: &[u8; 3]| color(*pixel).premultiplied()[1];
        self.pixels().iter().map(light).sum::<f32>() / (self.scale * self.scale)
    }

    /// Checks [`Self::area`] to within a fraction.
    #[track_caller]
    pub fn has_area(&self, expected: f32, within: f32) -> &Self {
        let area = self.area();
        assert!((area - expected).abs() <= expected * within, "the area is {area}, not {expected}");
        self
    }
}
