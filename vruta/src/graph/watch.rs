//! Finding the tick on which a node in this domain meets a waiting task's test.

use std::task::{Poll, Waker};

use slab::Slab;

use super::node::NodeId;
use super::{Graph, NEVER};

/// What a task waits for. A node is true while it is above 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    /// Being true, or being false.
    Level(bool),
    /// Becoming true, or becoming false.
    EdgeTo(bool),
    /// Becoming either.
    Toggle,
    /// The same, but not by being true on its first sample.
    Crossing,
    /// Taking another value.
    Change,
}

impl Test {
    pub(super) fn is_met(self, before: f32, now: f32) -> bool {
        let (was_true, is_true) = (before > 0.0, now > 0.0);
        match self {
            Self::Level(level) => is_true == level,
            Self::EdgeTo(level) => is_true == level && was_true != is_true,
            Self::Toggle | Self::Crossing => was_true != is_true,
            Self::Change => before != now && !(before.is_nan() && now.is_nan()),
        }
    }
}

#[derive(Default)]
pub struct Watches {
    all: Slab<Watch>,
    /// The earliest hit, as found at an epoch. Adding, removing or firing a watch forgets it.
    earliest: Option<(u64, u64)>,
}

struct Watch {
    node: NodeId,
    test: Test,
    from: u64,
    /// `None` once it has fired.
    waker: Option<Waker>,
    /// The tick of its first hit in this quantum, and whether the test is met there or never can be.
    hit: (u64, bool),
    /// The version of the node in which that was found.
    version: u64,
}

impl Graph {
    pub(super) fn watch(&mut self, node: NodeId, test: Test, from: u64, waker: Waker) -> usize {
        self.watches.earliest = None;
        let watch = Watch { node, test, from, waker: Some(waker), hit: (NEVER, false), version: 0 };
        self.watches.all.insert(watch)
    }

    /// The watch's hit, once it has fired. It is then removed.
    pub(super) fn poll_watch(&mut self, key: usize, waker: &Waker) -> Poll<(u64, bool)> {
        match &mut self.watches.all[key].waker {
            Some(stored) => {
                stored.clone_from(waker);
                Poll::Pending
            }
            None => Poll::Ready(self.watches.all.remove(key).hit),
        }
    }

    pub(super) fn unwatch(&mut self, key: usize) {
        self.watches.earliest = None;
        self.watches.all.remove(key);
    }

    /// The first sample, from `now` and before `end`, on which a watch fires.
    #[inline]
    pub(crate) fn next_edge(&mut self, now: u64, end: u64) -> Option<u64> {
        if !self.is_open || self.watches.all.is_empty() {
            return None;
        }
        self.look_until(end);
        let tick = match self.watches.earliest {
            Some((epoch, tick)) if epoch == self.epoch => tick,
            _ => self.find_hits(self.tick_of(now)),
        };
        (tick != NEVER).then(|| self.sample_of(tick)).filter(|&sample| sample < end)
    }

    /// Wakes the tasks whose watches fire on `sample`.
    pub(crate) fn fire_watches(&mut self, sample: u64) {
        let tick = self.tick_of(sample);
        self.watches.earliest = None;
        let due = self.watches.all.iter_mut().filter(|(_, watch)| watch.hit.0 == tick);
        due.filter_map(|(_, watch)| watch.waker.take()).for_each(Waker::wake);
    }

    fn find_hits(&mut self, now: u64) -> u64 {
        let mut all = std::mem::take(&mut self.watches.all);
        let mut earliest = NEVER;
        for (_, watch) in all.iter_mut().filter(|(_, watch)| watch.waker.is_some()) {
            let version = self.peek(watch.node);
            if std::mem::replace(&mut watch.version, version) != version {
                watch.hit = self.first_hit(watch, watch.from.max(now));
            }
            earliest = earliest.min(watch.hit.0);
        }
        self.watches = Watches { all, earliest: Some((self.epoch, earliest)) };
        earliest
    }

    fn first_hit(&self, watch: &Watch, from: u64) -> (u64, bool) {
        if from >= self.end() {
            return (NEVER, false);
        }
        let node = &self.nodes[watch.node];
        let value = |tick: u64| node.sample((tick - self.start) as usize);
        let carried = if self.start <= node.ends_at { node.last } else { 0.0 };
        let mut before = if from > self.start { value(from - 1) } else { carried };
        for tick in from..self.end() {
            let now = value(tick);
            let met = watch.test.is_met(before, now);
            if met || tick >= node.ends_at {
                return (tick, met);
            }
            before = now;
        }
        (NEVER, false)
    }
}
