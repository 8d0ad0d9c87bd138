//! One particle.

use glam::Vec3;

use crate::{Color, Spatial};

/// A [`Point`](crate::Point) that moves. Times are in seconds. One whose place becomes NaN, or is
/// beyond ten million, dies.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Particle {
    /// Where it is.
    pub position: Vec3,
    /// How far it goes in a second.
    pub velocity: Vec3,
    /// Its width.
    pub size: f32,
    /// Its colour.
    pub color: Color,
    /// How much it resists springs and repulsion. If that is infinite, no force acts on it.
    pub mass: f32,
    /// How long it has lived.
    pub age: f32,
    /// The age at which it dies.
    pub lifetime: f32,
}

/// Names one of a [`Particles`](crate::Particles) for as long as it lives, and never another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ParticleId(pub(super) u64);

impl Particle {
    /// A white one at rest, of size 4 and mass 1, that lives for ever.
    pub fn at(position: impl Spatial) -> Self {
        Self {
            position: position.in_space(),
            velocity: Vec3::ZERO,
            size: 4.0,
            color: Color::WHITE,
            mass: 1.0,
            age: 0.0,
            lifetime: f32::INFINITY,
        }
    }

    /// The same with this velocity.
    #[must_use]
    pub fn velocity(self, velocity: impl Spatial) -> Self {
        Self { velocity: velocity.in_space(), ..self }
    }

    /// The same with this size.
    #[must_use]
    pub fn size(self, size: f32) -> Self {
        Self { size, ..self }
    }

    /// The same with this colour.
    #[must_use]
    pub fn color(self, color: Color) -> Self {
        Self { color, ..self }
    }

    /// The same with this mass.
    #[must_use]
    pub fn mass(self, mass: f32) -> Self {
        Self { mass, ..self }
    }

    /// The same with an infinite mass, to hang others from.
    #[must_use]
    pub fn pinned(self) -> Self {
        self.mass(f32::INFINITY)
    }

    /// The same with this lifetime.
    #[must_use]
    pub fn lifetime(self, seconds: f32) -> Self {
        Self { lifetime: seconds, ..self }
    }

    /// How much of its life has passed, from 0 to 1.
    #[inline]
    pub fn progress(&self) -> f32 {
        crate::color::unit(self.age / self.lifetime)
    }

    /// What a force is multiplied by to give its acceleration.
    #[inline]
    pub(super) fn lightness(&self) -> f32 {
        self.mass.max(1e-6).recip()
    }
}
