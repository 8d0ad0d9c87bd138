//! Moving particles on, in steps that fall on the piece's clock and not on its frames.

use std::sync::Arc;

use glam::Vec3;

use super::{Particles, spring};
use crate::Retain;
use crate::retained::LONGEST_GAP;
use crate::space::is_near;

impl Retain for Particles {
    fn advance(&mut self, seconds: f64) {
        if !seconds.is_finite() || self.time.is_some_and(|time| time >= seconds) {
            return;
        }
        let from = self.time.replace(seconds).unwrap_or(seconds).max(seconds - LONGEST_GAP);
        for step in self.steps_by(from)..self.steps_by(seconds) {
            self.step(step as f64 / self.rate);
        }
    }
}

impl Particles {
    /// How many steps have ended. Rounding must not put off one that ends on a frame.
    fn steps_by(&self, seconds: f64) -> u64 {
        (seconds * self.rate + 1e-4) as u64
    }

    /// The seconds since the last step ended.
    pub(super) fn remainder(&self) -> f32 {
        self.time
            .map_or(0.0, |time| (time - self.steps_by(time) as f64 / self.rate).max(0.0) as f32)
    }

    /// Half a move, the whole change of velocity, and the other half: a leapfrog step. It is exact for
    /// gravity, and adds no energy to orbits and springs.
    fn step(&mut self, start: f64) {
        let step = self.rate.recip() as f32;
        let all = Arc::make_mut(&mut self.all);
        all.iter_mut().for_each(|it| it.position += it.velocity * (step / 2.0));

        let (mut sums, middle) = (vec![Vec3::ZERO; all.len()], start + 0.5 / self.rate);
        self.forces.retain(|force| force.act(all, middle, &mut sums));
        spring::pull(&self.springs, all, step, &mut sums);
        let slowing = self.forces.iter().map(|force| force.slowing()).sum::<f32>() * step;
        let kept = (-slowing).exp();
        let pushed = if slowing > 0.0 { -(-slowing).exp_m1() / slowing * step } else { step };

        let mut lives = Vec::with_capacity(all.len());
        for (particle, sum) in all.iter_mut().zip(sums) {
            if particle.mass != f32::INFINITY {
                particle.velocity = particle.velocity * kept + sum * pushed;
            }
            particle.position += particle.velocity * (step / 2.0);
            particle.age += step;
            let is_held = self.bounds.is_none_or(|bounds| bounds.hold(particle));
            lives.push(is_held && is_near(particle.position) && particle.age < particle.lifetime);
        }
        self.keep(&lives);

        let (step, capacity) = (self.rate.recip(), self.capacity);
        match self.emitter.as_mut().and_then(|emitter| emitter.emit(step, capacity)) {
            Some(born) => self.extend(born),
            None => self.emitter = None,
        }
    }
}
