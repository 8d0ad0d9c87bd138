//! The slow waves of vibrato, tremolo and panbrello.

use std::f32::consts::TAU;

use crate::score::Shape;

#[derive(Clone, Default)]
pub struct Wobble {
    pub shape: Shape,
    /// A new note leaves its phase alone.
    pub runs_on: bool,
    pub speed: u8,
    pub depth: u8,
    /// In 256ths of a cycle.
    pub phase: u8,
}

impl Wobble {
    pub fn advance(&mut self, steps_per_speed: u8) {
        self.phase = self.phase.wrapping_add(self.speed * steps_per_speed);
    }

    pub fn value(&self) -> f32 {
        wave(self.shape, self.phase) * f32::from(self.depth)
    }
}

/// From -1 to 1.
pub fn wave(shape: Shape, phase: u8) -> f32 {
    match shape {
        Shape::Sine => (f32::from(phase) / 256.0 * TAU).sin(),
        Shape::Ramp => f32::from(phase as i8) / 128.0,
        Shape::Square => 1.0 - 2.0 * f32::from(phase >> 7),
        // A hash of the phase, so that a song is the same each time.
        Shape::Random => {
            f32::from((u32::from(phase).pow(3).wrapping_mul(0x9E37_79B9) >> 24) as i8) / 128.0
        }
    }
}
