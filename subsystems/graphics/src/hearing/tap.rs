//! The node that copies a signal, and the ring in which any domain can read the copy.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use triveni_kakshya::ring::{Dynamic, History, LockFree, RingBuffer};
use triveni_nodes::{Block, Node};
use triveni_vruta::now;

pub struct Trail {
    samples: RingBuffer<f32, Dynamic, LockFree, History>,
    /// The engine's sample at the ring's first position. It is set before the first push.
    first: AtomicU64,
}

impl Trail {
    pub fn new(capacity: usize) -> Self {
        Self { samples: RingBuffer::with_capacity(capacity), first: AtomicU64::new(u64::MAX) }
    }

    /// The first sample that has not been computed.
    pub fn end(&self) -> u64 {
        self.samples.positions().end.saturating_add(self.first.load(Relaxed))
    }

    /// The samples just before `end`, with zeros for those that it does not hold.
    pub fn before(&self, end: u64, count: usize) -> Vec<f32> {
        let end = end.saturating_sub(self.first.load(Relaxed));
        let sample = |age| self.samples.at(end.checked_sub(age)?).filter(|x| x.is_finite());
        (1..=count as u64).rev().map(|age| sample(age).unwrap_or(0.0)).collect()
    }
}

#[derive(Clone)]
pub struct Tap(pub Arc<Trail>);

impl Node for Tap {
    fn start(&mut self, _: f64, _: usize) {
        self.0.first.store(now().samples(), Relaxed);
    }

    fn process(&mut self, block: &mut Block<'_>) {
        block.input(0).iter().for_each(|&sample| self.0.samples.push(sample));
    }
}
