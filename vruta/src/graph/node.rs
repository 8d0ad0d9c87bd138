//! The graph's own record of a node, and who keeps it alive.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Weak};

use smallvec::SmallVec;

use super::param::Ramp;
use super::source::{Edge, FrameValue, Kind, Log, Shared, UNSEATED};
use super::wait::Listener;
use super::{Feed, Graph, NEVER, Source};
use crate::time::Clock;

pub type NodeId = usize;

/// How many edges other domains can look back over.
const EDGES: usize = 128;

pub enum Body {
    /// Mentioned by an edit that overtook its start.
    Awaited,
    Voice {
        batch: usize,
        lane: usize,
    },
    Param(Ramp),
    /// Stands in for a node of another domain, and keeps it alive.
    Mirror(#[expect(dead_code, reason = "held for its count")] Source),
    Ended,
}

pub struct Node {
    pub shared: Arc<Shared>,
    pub body: Body,
    /// Whether a handle to it exists.
    pub held: bool,
    pub readers: u32,
    pub inputs: SmallVec<[NodeId; 2]>,

    /// The task that started it, if that is in this domain.
    pub parent: u64,
    pub starts_at: u64,
    pub stops_at: u64,
    pub ends_at: u64,
    pub ask_again: u64,

    /// Its value, if that is the same for this whole quantum. Otherwise see `tap`.
    pub steady: Option<f32>,
    /// This quantum, channel after channel. Empty until something reads it.
    pub tap: Box<[f32]>,
    /// The previous quantum's last sample.
    pub last: f32,
    /// How much of `tap` peeks have computed for good, if its batch is not reversible.
    pub settled: usize,

    /// Epochs: of its last edit, of the newest edit that its tap reflects, and of its last peek.
    pub edited: u64,
    pub version: u64,
    pub peeked: u64,
    pub listeners: Vec<Weak<Listener>>,
}

impl Node {
    fn new(shared: &Arc<Shared>, body: Body, value: f32) -> Self {
        Self {
            shared: shared.clone(),
            held: !matches!(body, Body::Mirror(_)),
            body,
            readers: 0,
            inputs: SmallVec::new(),
            parent: 0,
            starts_at: 0,
            stops_at: NEVER,
            ends_at: NEVER,
            ask_again: NEVER,
            steady: Some(value),
            tap: Box::default(),
            last: value,
            settled: 0,
            edited: 0,
            version: 0,
            peeked: 0,
            listeners: Vec::new(),
        }
    }

    #[inline]
    pub fn feed(&self, channel: usize, quantum: usize) -> Feed<'_> {
        match self.steady {
            Some(value) => Feed::Steady(value),
            None => Feed::Samples(&self.tap[channel * quantum..][..quantum]),
        }
    }

    /// Its first channel at an offset in this quantum.
    #[inline]
    pub fn sample(&self, offset: usize) -> f32 {
        self.steady.unwrap_or_else(|| self.tap[offset])
    }

    pub fn ensure_tap(&mut self, quantum: usize) {
        if self.tap.is_empty() {
            self.tap = vec![0.0; usize::from(self.shared.channels) * quantum].into();
        }
    }

    /// Begins to log its edges for other domains, from `sample` on.
    pub fn log_edges(&self, sample: u64) {
        self.shared.edges.get_or_init(|| {
            let log = Log::with_capacity(EDGES);
            log.push(Edge { sample, level: self.last > 0.0, is_first: true });
            Box::new(log)
        });
    }

    /// Wakes those who wait for its end and, if `for_edge`, only those who wait for an edge.
    pub fn notify(&mut self, for_edge: bool) {
        self.listeners.retain(|listener| listener.upgrade().is_some_and(|l| !l.notify(for_edge)));
    }
}

/// Tells handles and other domains what a node did in a quantum.
pub struct Publisher<'a> {
    pub quantum: usize,
    pub opened_at: u64,
    pub frames: &'a [(u64, usize)],
    /// How many frames other domains can look back over.
    pub history: usize,
}

impl Publisher<'_> {
    #[inline]
    pub fn publish(&self, node: &mut Node, sample: impl Fn(usize) -> f32) {
        if let Some(log) = node.shared.edges.get() {
            let (mut level, before) = (node.last > 0.0, log.positions().end);
            for offset in 0..self.quantum {
                if (sample(offset) > 0.0) != level {
                    level = !level;
                    log.push(Edge {
                        sample: self.opened_at + offset as u64,
                        level,
                        is_first: false,
                    });
                }
            }
            if log.positions().end != before {
                node.notify(true);
            }
        }
        node.last = sample(self.quantum - 1);
        node.shared.latest.store(node.last.to_bits(), Relaxed);
        for &(frame, offset) in self.frames {
            let log = node.shared.frames.get_or_init(|| Box::new(Log::with_capacity(self.history)));
            log.push(FrameValue { frame: frame as u32, value: sample(offset) });
        }
    }
}

/// Borrows only the fields that a [`Publisher`] needs, which a method could not.
macro_rules! publisher {
    ($graph:expr) => {
        $crate::graph::node::Publisher {
            quantum: $graph.quantum,
            opened_at: $graph.opened_at,
            frames: &$graph.frames,
            // A second of output delay, and the frames of one quantum.
            history: $graph.address.runtime().config().fps as usize + $graph.frames.len() + 2,
        }
    };
}
pub(super) use publisher;

impl Graph {
    /// The record of one of this domain's nodes, made on first mention.
    pub(super) fn find(&mut self, shared: &Arc<Shared>) -> NodeId {
        if shared.id.load(Relaxed) == UNSEATED {
            let node = match shared.kind {
                Kind::Param { initial } => {
                    Node::new(shared, Body::Param(Ramp::at(initial)), initial)
                }
                Kind::Heard | Kind::Silent => Node::new(shared, Body::Awaited, 0.0),
            };
            shared.id.store(self.nodes.insert(node), Relaxed);
        }
        shared.id.load(Relaxed)
    }

    /// Adds a reader to `source`, or to a new stand-in for it.
    pub(super) fn read(&mut self, source: &Source, sample: u64) -> NodeId {
        let id = if source.address() == &self.address {
            let id = self.find(&source.0);
            self.set_apart(id);
            id
        } else {
            let value = source.0.read(self.clock, sample);
            let id = self.nodes.insert(Node::new(&source.0, Body::Mirror(source.clone()), value));
            self.mirrors.push(id);
            id
        };
        self.nodes[id].readers += 1;
        id
    }

    /// Takes the values of other domains' nodes for this quantum.
    pub(crate) fn read_mirrors(&mut self) {
        if !self.mirrors.is_empty() {
            self.epoch += 1;
            self.opening_epoch = self.epoch;
        }
        for &id in &self.mirrors {
            let node = &mut self.nodes[id];
            node.steady = Some(node.shared.read(self.clock, self.opened_at));
            let ends_at = node.shared.ends_at.load(Relaxed);
            let over =
                ends_at <= self.opened_at || ends_at != NEVER && self.clock == Clock::Samples;
            if over && node.ends_at == NEVER {
                (node.ends_at, self.endings_changed) = (self.start, true);
            }
        }
    }

    /// Takes note that a node's last handle is gone.
    pub(super) fn release(&mut self, shared: &Shared) {
        let Some(node) = self.nodes.get_mut(shared.id.load(Relaxed)) else { return };
        node.held = false;
        if let Body::Voice { batch, lane } = node.body {
            self.batches[batch].held &= !(1 << lane);
        }
        self.collect(shared.id.load(Relaxed));
    }

    /// Frees a node if nothing needs it, and then whatever only it needed.
    pub(super) fn collect(&mut self, id: NodeId) {
        let mut candidates = SmallVec::<[NodeId; 8]>::from_slice(&[id]);
        while let Some(id) = candidates.pop() {
            let Some(node) = self.nodes.get(id).filter(|node| !node.held && node.readers == 0)
            else {
                continue;
            };
            match node.body {
                Body::Voice { .. } if node.shared.kind == Kind::Heard => continue,
                Body::Voice { .. } => {
                    node.shared.publish_ended(self.opened_at);
                    candidates.extend(self.unseat(id));
                }
                Body::Mirror(_) => self.mirrors.retain(|&mirror| mirror != id),
                Body::Param(ramp) if ramp.is_listed => self.moving.retain(|&param| param != id),
                Body::Param(_) | Body::Awaited | Body::Ended => {}
            }
            self.nodes.remove(id);
        }
    }
}
