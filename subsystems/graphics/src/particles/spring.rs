//! Springs between particles.

use std::collections::VecDeque;

use glam::Vec3;

use super::Particle;
use super::force::add;

/// What [`Particles::connect`](crate::Particles::connect) joins two particles with.
///
/// One that is too stiff or too damped for the simulation's step is softened until it is stable.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spring {
    /// Its length at rest.
    pub length: f32,
    /// Its force for each unit by which it is stretched.
    pub stiffness: f32,
    /// Its force for each unit a second by which its length changes.
    pub damping: f32,
}

impl Spring {
    /// One with no damping.
    pub fn new(length: f32, stiffness: f32) -> Self {
        Self { length, stiffness, damping: 0.0 }
    }

    /// The same with this damping.
    #[must_use]
    pub fn damping(self, damping: f32) -> Self {
        Self { damping, ..self }
    }
}

/// Adds to the accelerations of the particles at each spring's two indices.
pub(super) fn pull(
    springs: &[([usize; 2], Spring)],
    all: &VecDeque<Particle>,
    step: f32,
    sums: &mut [Vec3],
) {
    if springs.is_empty() {
        return;
    }
    let mut loads = vec![0.0; all.len()];
    springs.iter().flat_map(|(ends, _)| ends).for_each(|&at| loads[at] += all[at].lightness());
    for &([first, second], spring) in springs {
        let (one, other) = (&all[first], &all[second]);
        let (along, length) = (other.position - one.position).normalize_and_length();
        // The two loads bound the network's fastest mode. With these limits, its squared frequency
        // times the squared step, plus twice its damping times the step, stays below 4.
        let most = ((loads[first] + loads[second]) * step).recip();
        let stiffness = spring.stiffness.max(0.0).min(1.9 * most / step);
        let damping = spring.damping.max(0.0).min(most);
        let parting = along.dot(other.velocity - one.velocity);
        let pull = along * (stiffness * (length - spring.length) + damping * parting);
        add(&mut sums[first], pull * one.lightness());
        add(&mut sums[second], pull * -other.lightness());
    }
}
