//! Points that move under forces.

mod bounds;
mod emitter;
mod force;
mod motion;
mod particle;
mod spring;

use std::collections::VecDeque;
use std::collections::vec_deque::{Iter, IterMut};
use std::fmt;
use std::panic::Location;
use std::sync::Arc;

use triveni_vruta::{Disposal, DomainContext, Fault, SwapCell};

use crate::geometry::MAX_ITEMS;
use crate::{Drawable, Point, Points, Scene};
pub use bounds::Bounds;
pub use emitter::Emitter;
pub use force::Force;
pub use particle::{Particle, ParticleId};
pub use spring::Spring;

/// Particles, from the oldest to the newest, and what moves them. They move once they are started with
/// `| GRAPHICS`, in 120 steps a second at any frame rate, and are drawn as [`Points`].
///
/// ```
/// # use {triveni_graphics::prelude::*, triveni_vruta::*, glam::*};
/// # fn compose(window: Window) {
/// let drop = || Particle::at(Vec2::ZERO).velocity(vec2(random(-60.0..60.0), 400.0)).lifetime(4.0);
/// let fountain = Particles::new()
///     .emitting(300.0, drop)
///     .force(Force::gravity(vec2(0.0, -300.0)))
///     .bounds(Bounds::bounce(window.size(), 0.4));
/// window.show(&(fountain | GRAPHICS));
/// # }
/// ```
#[derive(Clone)]
pub struct Particles {
    /// What acts on them.
    pub forces: Vec<Force>,
    /// What holds them.
    pub bounds: Option<Bounds>,
    /// What adds to them.
    pub emitter: Option<Emitter>,
    all: Arc<VecDeque<Particle>>,
    /// One for each, and so in rising order.
    ids: Arc<VecDeque<ParticleId>>,
    next_id: u64,
    /// With the indices of their ends.
    springs: Arc<Vec<([usize; 2], Spring)>>,
    capacity: usize,
    /// Steps a second.
    rate: f64,
    /// How far it has been advanced, in seconds.
    time: Option<f64>,
    /// What was drawn last, which is drawn again for as long as nothing has moved.
    drawn: Arc<SwapCell<Points>>,
}

impl Particles {
    /// None yet, with room for 2,097,152.
    pub fn new() -> Self {
        Self {
            forces: Vec::new(),
            bounds: None,
            emitter: None,
            all: Arc::default(),
            ids: Arc::default(),
            next_id: 0,
            springs: Arc::default(),
            capacity: MAX_ITEMS,
            rate: 120.0,
            time: None,
            drawn: Arc::new(SwapCell::new(Points::new(), Disposal::Anywhere)),
        }
    }

    /// The same, keeping only this many of the newest.
    ///
    /// # Panics
    /// If that is more than 2,097,152.
    #[must_use]
    #[track_caller]
    pub fn keeping(mut self, capacity: usize) -> Self {
        assert!(capacity <= MAX_ITEMS, "there can be {MAX_ITEMS} particles, not {capacity}");
        self.capacity = capacity;
        self.drop_excess();
        self
    }

    /// The same with one more force.
    #[must_use]
    pub fn force(mut self, force: Force) -> Self {
        self.forces.push(force);
        self
    }

    /// The same within these bounds.
    #[must_use]
    pub fn bounds(self, bounds: Bounds) -> Self {
        Self { bounds: Some(bounds), ..self }
    }

    /// The same with an [`Emitter`].
    #[must_use]
    #[track_caller]
    pub fn emitting(
        self,
        per_second: f32,
        make: impl Fn() -> Particle + Send + Sync + 'static,
    ) -> Self {
        Self { emitter: Some(Emitter::new(per_second, make)), ..self }
    }

    /// The same with another number of steps a second: fewer for speed, or more for stiff springs.
    ///
    /// # Panics
    /// Unless that is from 1 to 10,000.
    #[must_use]
    #[track_caller]
    pub fn steps_per_second(self, rate: u32) -> Self {
        assert!(
            (1..=10_000).contains(&rate),
            "particles take 1 to 10000 steps a second, not {rate}"
        );
        Self { rate: rate.into(), ..self }
    }

    /// Adds one as the newest.
    pub fn push(&mut self, particle: Particle) -> ParticleId {
        self.extend([particle]);
        ParticleId(self.next_id - 1)
    }

    /// Joins two with a spring, which lasts while both live.
    ///
    /// # Panics
    /// If there are 2,097,152 springs already.
    #[track_caller]
    pub fn connect(&mut self, one: ParticleId, other: ParticleId, spring: Spring) {
        assert!(self.springs.len() < MAX_ITEMS, "there can be {MAX_ITEMS} springs");
        if let (Ok(one), Ok(other)) = (self.ids.binary_search(&one), self.ids.binary_search(&other))
        {
            Arc::make_mut(&mut self.springs).push(([one, other], spring));
        }
    }

    /// One of them, if it lives.
    pub fn get(&self, id: ParticleId) -> Option<&Particle> {
        self.all.get(self.ids.binary_search(&id).ok()?)
    }

    /// The same, to be changed.
    pub fn get_mut(&mut self, id: ParticleId) -> Option<&mut Particle> {
        Arc::make_mut(&mut self.all).get_mut(self.ids.binary_search(&id).ok()?)
    }

    /// Drops those for which `keep` is false.
    pub fn retain(&mut self, keep: impl FnMut(&Particle) -> bool) {
        self.keep(&self.all.iter().map(keep).collect::<Vec<_>>());
    }

    /// How many there are.
    pub fn len(&self) -> usize {
        self.all.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    /// Each, from the oldest, as the last step left it.
    pub fn iter(&self) -> Iter<'_, Particle> {
        self.all.iter()
    }

    /// The same, to be changed.
    pub fn iter_mut(&mut self) -> IterMut<'_, Particle> {
        Arc::make_mut(&mut self.all).iter_mut()
    }

    /// Them as they are drawn: each has gone on at its velocity since the last step.
    pub fn points(&self) -> Points {
        let ahead = self.remainder();
        let point = |mut particle: Particle| {
            particle.position += particle.velocity * ahead;
            self.bounds.map(|bounds| bounds.hold(&mut particle));
            Point::at(particle.position).size(particle.size).color(particle.color)
        };
        let points = Points::from_vec(self.all.iter().copied().map(point).collect());
        let last = self.drawn.load();
        if *last == points {
            return Points::clone(&last);
        }
        self.drawn.store(points.clone());
        points
    }

    pub(crate) fn sprung_pairs(&self) -> Vec<[usize; 2]> {
        self.springs.iter().map(|&(ends, _)| ends).collect()
    }

    /// Drops each particle whose entry is false.
    fn keep(&mut self, lives: &[bool]) {
        fn sift<T: Clone>(items: &mut Arc<VecDeque<T>>, lives: &[bool]) {
            let mut lives = lives.iter();
            Arc::make_mut(items).retain(|_| lives.next() == Some(&true));
        }
        if lives.contains(&false) {
            sift(&mut self.all, lives);
            sift(&mut self.ids, lives);
            let (mut next, lives) = (0.., lives.iter());
            let moved: Vec<_> = lives.map(|&lives| lives.then(|| next.next()).flatten()).collect();
            self.move_springs(|at| moved[at]);
        }
    }

    fn drop_excess(&mut self) {
        if let Some(excess @ 1..) = self.len().checked_sub(self.capacity) {
            Arc::make_mut(&mut self.all).drain(..excess);
            Arc::make_mut(&mut self.ids).drain(..excess);
            self.move_springs(|at| at.checked_sub(excess));
        }
    }

    /// Gives springs their ends' new indices, and drops those that have lost one.
    fn move_springs(&mut self, moved: impl Fn(usize) -> Option<usize>) {
        Arc::make_mut(&mut self.springs).retain_mut(|(ends, _)| {
            moved(ends[0]).zip(moved(ends[1])).map(|new| *ends = new.into()).is_some()
        });
    }
}

/// Runs a user's closure. If it panics in a domain, that is named and this gives false.
fn survives(what: &str, origin: &Location<'_>, mut work: impl FnMut()) -> bool {
    let contained = DomainContext::try_current(|here| {
        let Err(message) = here.catch(&mut work) else { return true };
        let text = format_args!("the {what} made at {origin} panicked and was removed: {message}");
        here.runtime().report(Fault::Panic, text);
        false
    });
    contained.unwrap_or_else(|| {
        work();
        true
    })
}

impl Default for Particles {
    fn default() -> Self {
        Self::new()
    }
}

impl Extend<Particle> for Particles {
    fn extend<I: IntoIterator<Item = Particle>>(&mut self, particles: I) {
        for particle in particles {
            Arc::make_mut(&mut self.all).push_back(particle);
            Arc::make_mut(&mut self.ids).push_back(ParticleId(self.next_id));
            self.next_id += 1;
            // Dropping the oldest renumbers every spring, so it is done for many at a time.
            if self.len() > 2 * self.capacity {
                self.drop_excess();
            }
        }
        self.drop_excess();
    }
}

impl FromIterator<Particle> for Particles {
    fn from_iter<I: IntoIterator<Item = Particle>>(particles: I) -> Self {
        let mut all = Self::new();
        all.extend(particles);
        all
    }
}

impl Drawable for Particles {
    fn draw_in(&self, scene: &Scene) {
        self.points().draw_in(scene);
    }
}

impl fmt::Debug for Particles {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} particles under {:?}", self.len(), self.forces)
    }
}
