//! What accelerates particles.

use std::collections::VecDeque;
use std::fmt;
use std::ops::ControlFlow;
use std::panic::Location;
use std::sync::Arc;

use glam::{Vec2, Vec3};

use super::{Particle, survives};
use crate::Spatial;
use crate::geometry::each_near_pair;

/// Something that acts on all of a [`Particles`](crate::Particles). Accelerations are in units a second,
/// each second. Where one would be NaN or infinite, it is zero.
#[derive(Clone)]
pub struct Force(Law);

type Field = dyn Fn(&Particle, f64) -> Vec3 + Send + Sync;

#[derive(Clone)]
enum Law {
    Gravity(Vec3),
    Drag(f32),
    Attractor { place: Vec3, reach: f32, strength: f32 },
    Repulsion { reach: f32, strength: f32 },
    Field(Arc<Field>, &'static Location<'static>),
}

impl Force {
    /// The same acceleration everywhere.
    pub fn gravity(acceleration: impl Spatial) -> Self {
        Self(Law::Gravity(acceleration.in_space()))
    }

    /// Slows each, so that its speed falls by a factor of e this many times a second.
    pub fn drag(per_second: f32) -> Self {
        Self(Law::Drag(per_second.max(0.0)))
    }

    /// A pull towards a place, or a push if `strength` is negative. That is the acceleration at the
    /// distance `reach`. It fades to nothing at the place itself, and far away with the square of distance.
    pub fn attractor(place: impl Spatial, reach: f32, strength: f32) -> Self {
        Self(Law::Attractor { place: place.in_space(), reach, strength })
    }

    /// Each two that are nearer than `reach` push each other away, with a force that rises in a line to
    /// `strength` as they meet. In a cube of side `reach` with more than 128, some pairs are left out.
    pub fn repulsion(reach: f32, strength: f32) -> Self {
        Self(Law::Repulsion { reach, strength })
    }

    /// An acceleration for each particle, at a time on the piece's clock. If it panics, it is named and
    /// removed.
    ///
    /// ```
    /// # use {triveni_graphics::prelude::*, glam::*};
    /// let whirl = Force::field(|particle, _| particle.position.truncate().perp() * 0.5);
    /// ```
    #[track_caller]
    pub fn field<V: Spatial>(field: impl Fn(&Particle, f64) -> V + Send + Sync + 'static) -> Self {
        let field = move |particle: &Particle, seconds| field(particle, seconds).in_space();
        Self(Law::Field(Arc::new(field), Location::caller()))
    }

    /// The rate at which it slows particles. That is applied apart, so that no rate is unstable.
    pub(super) fn slowing(&self) -> f32 {
        if let Law::Drag(rate) = self.0 { rate } else { 0.0 }
    }

    /// Adds to each particle's acceleration, and says whether it can be used again.
    pub(super) fn act(&self, all: &VecDeque<Particle>, seconds: f64, sums: &mut [Vec3]) -> bool {
        fn each(all: &VecDeque<Particle>, sums: &mut [Vec3], law: impl Fn(&Particle) -> Vec3) {
            all.iter().zip(sums).for_each(|(particle, sum)| add(sum, law(particle)));
        }
        match self.0 {
            Law::Drag(_) => {}
            Law::Gravity(acceleration) => each(all, sums, |_| acceleration),
            Law::Attractor { place, reach, strength } => each(all, sums, |particle| {
                let way = (place - particle.position) / reach.abs();
                let nearness = 2.0 / (1.0 + way.length_squared());
                way * (strength * nearness * nearness.sqrt())
            }),
            Law::Repulsion { reach, strength } => repel(all, reach, strength, sums),
            Law::Field(ref field, origin) => {
                return survives("field", origin, || each(all, sums, |it| field(it, seconds)));
            }
        }
        true
    }
}

#[inline]
pub(super) fn add(sum: &mut Vec3, acceleration: Vec3) {
    if acceleration.is_finite() {
        *sum += acceleration;
    }
}

fn repel(all: &VecDeque<Particle>, reach: f32, strength: f32, sums: &mut [Vec3]) {
    let _ = each_near_pair(all.iter().map(|it| it.position), reach, |first, second, distance| {
        let (one, other) = (&all[first], &all[second]);
        let away = if distance > 0.0 {
            (one.position - other.position) / distance
        } else {
            // Any way will do, but flat particles must stay flat.
            Vec2::from_angle(((first * 31 + second) % 1021) as f32).in_space()
        };
        let push = away * (strength * (1.0 - distance / reach));
        add(&mut sums[first], push * one.lightness());
        add(&mut sums[second], push * -other.lightness());
        ControlFlow::Continue(())
    });
}

impl fmt::Debug for Force {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Law::Gravity(acceleration) => write!(f, "gravity of {acceleration}"),
            Law::Drag(rate) => write!(f, "drag of {rate}"),
            Law::Attractor { place, .. } => write!(f, "an attractor at {place}"),
            Law::Repulsion { reach, .. } => write!(f, "repulsion within {reach}"),
            Law::Field(_, origin) => write!(f, "the field made at {origin}"),
        }
    }
}
