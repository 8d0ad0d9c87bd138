//! A steady source of particles.

use std::fmt;
use std::panic::Location;
use std::sync::Arc;

use super::{Particle, survives};

/// What [`Particles::emitting`](crate::Particles::emitting) adds particles with.
#[derive(Clone)]
pub struct Emitter {
    /// How many it makes in a second.
    pub per_second: f32,
    make: Arc<dyn Fn() -> Particle + Send + Sync>,
    origin: &'static Location<'static>,
    /// The fraction of a particle that is due.
    owed: f64,
}

impl Emitter {
    /// One that calls `make` for each particle. If that panics, it is named and removed.
    #[track_caller]
    pub fn new(per_second: f32, make: impl Fn() -> Particle + Send + Sync + 'static) -> Self {
        Self { per_second, make: Arc::new(make), origin: Location::caller(), owed: 0.0 }
    }

    /// The particles of one step, unless it panicked. Each has moved on since its own instant, so
    /// that they come as a stream and not in ranks.
    pub(super) fn emit(&mut self, step: f64, capacity: usize) -> Option<Vec<Particle>> {
        // No more than fill the capacity in a tenth of a second, however large the number.
        let rate = f64::from(self.per_second.max(0.0)).min(10.0 * capacity as f64);
        self.owed += rate * step;
        let mut born = Vec::new();
        let make_all = || {
            while self.owed >= 1.0 - 1e-9 {
                self.owed -= 1.0;
                let (mut particle, age) = ((self.make)(), (self.owed.max(0.0) / rate) as f32);
                particle.position += particle.velocity * age;
                particle.age += age;
                born.push(particle);
            }
        };
        survives("emitter", self.origin, make_all).then_some(born)
    }
}

impl fmt::Debug for Emitter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the emitter made at {}", self.origin)
    }
}
