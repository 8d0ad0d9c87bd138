//! Giving each voice a lane in a batch of its shape.

use std::any::Any;

use smallvec::SmallVec;

use super::node::{Body, NodeId};
use super::{Batch, Destination, Graph, LANES, Lanes, NEVER, NodeState, Voice, Writing};
use crate::context::DomainContext;

/// A shape and a level.
pub type Key = (u64, u32);

/// A batch, and what the graph knows of its lanes. Each mask has a bit per lane.
pub struct Seats {
    pub batch: Box<dyn Batch>,
    pub key: Key,
    pub nodes: [NodeId; LANES],
    pub reads_nodes: bool,
    pub worth_together: u32,
    pub used: u16,
    pub held: u16,
    /// Voices whose samples the graph needs one by one: they are read, logged, fading or fed back.
    pub apart: u16,
    /// Voices that start inside this quantum.
    pub late: u16,
    /// The first tick on which one of them may end.
    pub due: u64,
    pub sends: SmallVec<[Send; 2]>,
}

/// The lanes that have the same outlet, and so are added to it in one pass.
#[derive(Clone, Copy)]
pub struct Send {
    pub channel: u16,
    pub gain: f32,
    pub stage: NodeId,
    pub lanes: u16,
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
        let sample = voice.route.sharp_from.map_or(sample, |from| from.clamp(self.start, sample));
        let id = self.find(&voice.source.0);
        let is_new = match self.nodes[id].body {
            Body::Awaited => true,
            Body::HandedOver => false,
            _ => return,
        };
        let inputs: SmallVec<_> =
            voice.inputs.iter().map(|input| self.read(input, sample)).collect();
        let key = (voice.shape, self.above(&inputs, |node| node.level));
        let (batch, lane) = self.vacancy(key, !inputs.is_empty(), |_| Box::new(make()));
        let typed = (&mut *self.batches[batch].batch as &mut dyn Any).downcast_mut();
        load(typed.expect("one shape has one type of batch"), lane);
        self.nodes[id].rank = self.above(&inputs, |node| node.rank);
        self.nodes[id].inputs = inputs;
        if is_new {
            self.introduce(id, voice, sample);
        }
        self.seat(id, batch, lane);
        self.voices += 1;
        self.settle_in(id, voice, sample);
    }

    /// Fills in the record of a new voice.
    fn introduce(&mut self, id: NodeId, voice: &Voice<'_>, sample: u64) {
        let (tick, is_part) =
            (self.tick_of(sample), voice.owner.identity() != voice.source.identity());
        self.connect(id, &voice.route.to);
        if !is_part && voice.route.place.is_none() {
            self.link_to_root(id);
        }
        // Taking the place of a sound would click, but there is none on a bus that is new.
        let node = &self.nodes[id];
        let is_old = |bus: NodeId| self.nodes[bus].stage().is_some_and(|bus| bus.made_at < tick);
        let cuts_in = node.writing == Writing::Replace
            && voice.route.sharp_from.is_none()
            && node.outlets.iter().any(|to| is_old(to.bus));
        let fade_in = if cuts_in { self.fade_ticks() } else { voice.fade_in };

        let node = &mut self.nodes[id];
        (node.starts_at, node.steady, node.fade_in) = (tick, None, fade_in);
        node.is_published = voice.route.sharp_from.is_none();
        node.owner = voice.owner.0.serial;
        node.parent = DomainContext::try_current(|here| here.executor.running_id()).unwrap_or(0);
        // A silent node exists to be read, perhaps from a domain that will only look once it is heard.
        if !is_part && matches!(voice.route.to, Destination::Nowhere) {
            node.log_edges(sample);
        }
        node.shared.publish_state(NodeState::Active);
    }

    /// Tells the rest of the graph of a voice that has just been seated.
    fn settle_in(&mut self, id: NodeId, voice: &Voice<'_>, sample: u64) {
        if let Some(gate) = voice.gate {
            self.nodes[id].gate = Some(self.read(gate, sample));
        }
        let node = &self.nodes[id];
        let is_too_late = node.outlets.iter().any(|to| self.nodes[to.stage].rank <= node.rank);
        let is_awaited = node.readers > 0 || node.peeked > 0;
        if node.readers > 0 || node.writing == Writing::Replace || is_too_late && !node.is_late {
            self.unwire();
        }
        if is_awaited {
            self.touch(id);
        }
        self.list_outlets(id);
        self.ask_end(id, self.start);
        if let Some((side, anchor)) = &voice.route.place {
            self.place(voice.source, *side, anchor, sample);
        }
    }

    /// Every voice, in the order of computing.
    pub(super) fn seated(&self) -> impl Iterator<Item = NodeId> {
        let batches = self.order.iter().flatten().map(|&batch| &self.batches[batch]);
        batches.flat_map(|seats| Lanes(seats.used).map(|lane| seats.nodes[lane]))
    }

    /// Has a voice's samples taken out of its batch each quantum, into its tap.
    pub(super) fn set_apart(&mut self, id: NodeId) {
        let node = &mut self.nodes[id];
        if let Body::Voice { batch, lane } = node.body {
            node.ensure_tap(self.quantum);
            self.batches[batch].apart |= 1 << lane;
        }
    }

    /// Makes a voice's batch add it to its stages, or leave that to the graph.
    pub(super) fn list_outlets(&mut self, id: NodeId) {
        let node = &self.nodes[id];
        let Body::Voice { batch, lane } = node.body else { return };
        let sends = &mut self.batches[batch].sends;
        sends.iter_mut().for_each(|send| send.lanes &= !(1 << lane));
        for to in &node.outlets {
            let is_same = |send: &&mut Send| {
                (send.channel, send.gain, send.stage) == (to.channel, to.gain, to.stage)
            };
            match sends.iter_mut().find(is_same) {
                Some(send) => send.lanes |= 1 << lane,
                None => sends.push(Send {
                    channel: to.channel,
                    gain: to.gain,
                    stage: to.stage,
                    lanes: 1 << lane,
                }),
            }
        }
        sends.retain(|send| send.lanes != 0);
        let fades = node.fade_in > 0 || node.stops_at != NEVER;
        if fades || node.is_late || node.readers > 0 || node.shared.edges.get().is_some() {
            self.set_apart(id);
        }
    }

    /// Moves a voice, with its state, to a batch at another level.
    pub(super) fn reseat(&mut self, id: NodeId, level: u32) {
        let Body::Voice { batch: from, lane: old_lane } = self.nodes[id].body else { return };
        let Seats { key: (shape, _), reads_nodes, due, .. } = self.batches[from];
        let twin = |graph: &Self| graph.batches[from].batch.twin();
        let (to, lane) = self.vacancy((shape, level), reads_nodes, twin);
        if let Some((old, new)) = self.batches.get2_mut(from, to) {
            old.batch.swap(old_lane, &mut *new.batch, lane);
            new.due = new.due.min(due);
        }
        self.vacate(from, old_lane);
        self.seat(id, to, lane);
    }

    /// Frees a voice's lane, and returns the nodes that have lost a reader.
    pub(super) fn unseat(&mut self, id: NodeId) -> SmallVec<[NodeId; 2]> {
        self.disconnect(id);
        let node = &mut self.nodes[id];
        (node.steady, node.tap) = (Some(0.0), Box::default());
        let mut inputs = std::mem::take(&mut node.inputs);
        inputs.extend(node.gate.take());
        let is_placed = node.is_placed;
        if let Body::Voice { batch, lane } = std::mem::replace(&mut node.body, Body::Ended) {
            self.batches[batch].batch.clear(lane);
            self.vacate(batch, lane);
            self.voices -= 1;
            if self.thinned.last() != Some(&self.batches[batch].key) {
                self.thinned.push(self.batches[batch].key);
            }
        }
        if is_placed {
            self.unwire();
        }
        for input in &mut inputs {
            *input = self.bus_of(*input);
            self.nodes[*input].readers -= 1;
        }
        inputs
    }

    fn seat(&mut self, id: NodeId, batch: usize, lane: usize) {
        let (seats, node) = (&mut self.batches[batch], &mut self.nodes[id]);
        (node.body, node.level) = (Body::Voice { batch, lane }, seats.key.1);
        seats.nodes[lane] = id;
        seats.used |= 1 << lane;
        seats.held |= u16::from(node.held && node.is_published) << lane;
        seats.late |= u16::from(node.starts_at > self.start) << lane;
        if seats.used == u16::MAX {
            self.vacancies.entry(seats.key).or_default().pop();
        }
    }

    fn vacate(&mut self, batch: usize, lane: usize) {
        let seats = &mut self.batches[batch];
        if seats.used == u16::MAX {
            self.vacancies.entry(seats.key).or_default().push(batch);
        }
        let Seats { used, held, apart, late, .. } = seats;
        [used, held, apart, late].into_iter().for_each(|mask| *mask &= !(1 << lane));
        self.has_empty_batch |= seats.used == 0;
    }

    /// A batch with a free lane, and that lane.
    fn vacancy(
        &mut self,
        key: Key,
        reads_nodes: bool,
        make: impl FnOnce(&Self) -> Box<dyn Batch>,
    ) -> (usize, usize) {
        if let Some(&batch) = self.vacancies.get(&key).and_then(|vacant| vacant.last()) {
            return (batch, self.batches[batch].used.trailing_ones() as usize);
        }
        let batch = make(self);
        let batch = self.batches.insert(Seats {
            worth_together: batch.worth_together(),
            batch,
            key,
            nodes: [0; LANES],
            reads_nodes,
            used: 0,
            held: 0,
            apart: 0,
            late: 0,
            due: NEVER,
            sends: SmallVec::new(),
        });
        self.vacancies.entry(key).or_default().push(batch);
        self.irreversible += usize::from(!self.batches[batch].batch.is_reversible());
        let level = key.1 as usize;
        self.order.resize_with(self.order.len().max(level + 1), Vec::new);
        self.order[level].push(batch);
        (batch, 0)
    }
}
