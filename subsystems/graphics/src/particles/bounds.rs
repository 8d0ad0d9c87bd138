//! The box that particles stay in.

use glam::Vec3;

use super::Particle;
use crate::Spatial;

/// A box, and what happens to a particle whose centre leaves it. It has no walls along an axis on which
/// its size is 0, so a `Vec2` leaves z free.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    centre: Vec3,
    size: Vec3,
    rule: Rule,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Rule {
    Bounce(f32),
    Wrap,
    Die,
}

impl Bounds {
    /// It bounces, keeping this fraction, from 0 to 1, of its speed towards the wall.
    pub fn bounce(size: impl Spatial, bounciness: f32) -> Self {
        Self { rule: Rule::Bounce(crate::color::unit(bounciness)), ..Self::die(size) }
    }

    /// It comes back in at the other side. Forces and links do not reach across.
    pub fn wrap(size: impl Spatial) -> Self {
        Self { rule: Rule::Wrap, ..Self::die(size) }
    }

    /// It dies.
    pub fn die(size: impl Spatial) -> Self {
        Self { centre: Vec3::ZERO, size: size.in_space().abs(), rule: Rule::Die }
    }

    /// The same about this centre, and not the origin.
    #[must_use]
    pub fn about(self, centre: impl Spatial) -> Self {
        Self { centre: centre.in_space(), ..self }
    }

    /// Brings a particle back in, and says whether it lives.
    #[inline]
    pub(super) fn hold(&self, particle: &mut Particle) -> bool {
        for axis in 0..3 {
            let (half, offset) =
                (self.size[axis] / 2.0, particle.position[axis] - self.centre[axis]);
            if half > 0.0 && offset.abs() > half {
                let inside = match self.rule {
                    Rule::Die => return false,
                    Rule::Wrap => (offset + half).rem_euclid(2.0 * half) - half,
                    Rule::Bounce(kept) => {
                        if particle.velocity[axis] * offset > 0.0 {
                            particle.velocity[axis] *= -kept;
                        }
                        offset.signum() * (half - (offset.abs() - half) * kept).max(-half)
                    }
                };
                particle.position[axis] = self.centre[axis] + inside;
            }
        }
        true
    }
}
