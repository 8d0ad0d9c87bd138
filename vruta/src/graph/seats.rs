//! Giving each voice a lane in a batch of its shape.

use std::any::Any;

use smallvec::SmallVec;

use super::node::{Body, NodeId};
use super::source::Kind;
use super::{Batch, Graph, LANES, NEVER, NodeState, Voice};
use crate::context::DomainContext;

/// A batch, and what the graph knows of its lanes. Each mask has a bit per lane.
pub struct Seats {
    pub batch: Box<dyn Batch>,
    key: (u64, u16),
    pub nodes: [NodeId; LANES],
    pub reads_nodes: bool,
    pub used: u16,
    pub heard: u16,
    pub held: u16,
    /// Voices whose samples the graph needs one by one: they are read, logged or fading.
    pub apart: u16,
    /// Voices that start inside this quantum.
    pub late: u16,
    /// The first tick on which one of them may end.
    pub due: u64,
}

impl Graph {
    /// Starts a voice at `sample`. `make` builds a batch if none of its shape has room, and `load`
    /// writes the voice's state into its lane.
    pub fn start<B: Batch>(
        &mut self,
        voice: &Voice<'_>,
        sample: u64,
        make: impl FnOnce() -> B,
        load: impl FnOnce(&mut B, usize),
    ) {
        let shared = &voice.source.0;
        let id = self.find(shared);
        if !matches!(self.nodes[id].body, Body::Awaited) {
            return;
        }
        let inputs: SmallVec<_> =
            voice.inputs.iter().map(|input| self.read(input, sample)).collect();
        let batch = self.vacancy((voice.shape, shared.level), !inputs.is_empty(), make);
        let tick = self.tick_of(sample);

        let seats = &mut self.batches[batch];
        let lane = seats.used.trailing_ones() as usize;
        let typed = (&mut *seats.batch as &mut dyn Any).downcast_mut();
        load(typed.expect("one shape has one type of batch"), lane);
        seats.nodes[lane] = id;
        seats.used |= 1 << lane;
        seats.held |= 1 << lane;
        seats.heard |= u16::from(shared.kind == Kind::Heard) << lane;
        seats.late |= u16::from(tick > self.start) << lane;
        if seats.used == u16::MAX {
            self.vacancies.entry(seats.key).or_default().pop();
        }

        let node = &mut self.nodes[id];
        (node.body, node.inputs) = (Body::Voice { batch, lane }, inputs);
        (node.starts_at, node.steady) = (tick, None);
        node.parent = DomainContext::try_current(|here| here.executor.running_id()).unwrap_or(0);
        // A silent node exists to be read, perhaps from a domain that will only look once it is heard.
        if shared.kind == Kind::Silent {
            node.log_edges(sample);
        }
        let (is_read, is_logged) = (node.readers > 0, shared.edges.get().is_some());
        if is_read || node.peeked > 0 {
            self.touch(id);
        }
        if is_read || is_logged {
            self.set_apart(id);
        }
        self.voices += 1;
        shared.publish_state(NodeState::Active);
        self.ask_end(id, self.start);
    }

    /// Has a voice's samples taken out of its batch each quantum, into its tap.
    pub(super) fn set_apart(&mut self, id: NodeId) {
        let node = &mut self.nodes[id];
        if let Body::Voice { batch, lane } = node.body {
            node.ensure_tap(self.quantum);
            self.batches[batch].apart |= 1 << lane;
        }
    }

    /// Frees a voice's lane, and returns the nodes that have lost a reader.
    pub(super) fn unseat(&mut self, id: NodeId) -> SmallVec<[NodeId; 2]> {
        let node = &mut self.nodes[id];
        if let Body::Voice { batch, lane } = std::mem::replace(&mut node.body, Body::Ended) {
            let seats = &mut self.batches[batch];
            if seats.used == u16::MAX {
                self.vacancies.entry(seats.key).or_default().push(batch);
            }
            let Seats { used, heard, held, apart, late, .. } = seats;
            [used, heard, held, apart, late].into_iter().for_each(|mask| *mask &= !(1 << lane));
            self.voices -= 1;
        }
        (node.steady, node.tap) = (Some(0.0), Box::default());
        let inputs = std::mem::take(&mut node.inputs);
        inputs.iter().for_each(|&input| self.nodes[input].readers -= 1);
        inputs
    }

    pub(super) fn drop_empty_batches(&mut self) {
        let Self { order, batches, vacancies, irreversible, .. } = self;
        let mut emptied = SmallVec::<[_; 8]>::new();
        for level in order.iter_mut() {
            level.retain(|&batch| {
                let Seats { used, key, .. } = batches[batch];
                if used == 0 {
                    *irreversible -= usize::from(!batches.remove(batch).batch.is_reversible());
                    emptied.push(key);
                }
                used != 0
            });
        }
        emptied.dedup();
        for key in emptied {
            let vacant = vacancies.entry(key).or_default();
            vacant.retain(|&batch| batches.contains(batch));
            if vacant.is_empty() {
                vacancies.remove(&key);
            }
        }
        while order.last().is_some_and(Vec::is_empty) {
            order.pop();
        }
    }

    fn vacancy<B: Batch>(
        &mut self,
        key: (u64, u16),
        reads_nodes: bool,
        make: impl FnOnce() -> B,
    ) -> usize {
        let vacant = self.vacancies.entry(key).or_default();
        if let Some(&batch) = vacant.last() {
            return batch;
        }
        let batch = self.batches.insert(Seats {
            batch: Box::new(make()),
            key,
            nodes: [0; LANES],
            reads_nodes,
            used: 0,
            heard: 0,
            held: 0,
            apart: 0,
            late: 0,
            due: NEVER,
        });
        vacant.push(batch);
        self.irreversible += usize::from(!self.batches[batch].batch.is_reversible());
        let level = usize::from(key.1);
        self.order.resize_with(self.order.len().max(level + 1), Vec::new);
        self.order[level].push(batch);
        batch
    }
}
