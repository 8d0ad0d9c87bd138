//! The side of a node or parameter that handles see, from any thread.

use std::panic::Location;
use std::sync::Arc;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, AtomicU64, AtomicUsize};

use once_cell::race::OnceBox;
use triveni_kakshya::ring::{Dynamic, History, LockFree, RingBuffer, Word};

use super::{Glide, Graph, NEVER};
use crate::context::DomainContext;
use crate::faults::Fault;
use crate::mail::Address;
use crate::scope::Member;
use crate::time::{Clock, Instant, Span};

/// The longest chain of nodes that read each other.
const MAX_LEVEL: u16 = 1000;
pub const UNSEATED: usize = usize::MAX;

/// Where a node is in its life.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NodeState {
    /// Started from another thread, and not landed yet.
    Pending,
    /// Being computed.
    Active,
    /// Fading out after a stop.
    Stopping,
    /// Over. It reads 0.
    Ended,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Voice,
    Param {
        initial: f32,
    },
    /// A parameter that rests at 0, and ends with its last handle.
    Strikes,
    /// One channel. It may carry a channel of the live input.
    Bus {
        input: Option<u8>,
    },
    Group {
        is_ordered: bool,
    },
}

pub type Log<T> = RingBuffer<T, Dynamic, LockFree, History>;

/// A node's value at one frame's instant.
#[derive(Clone, Copy)]
pub struct FrameValue {
    /// The frame number's low half.
    pub frame: u32,
    pub value: f32,
}

impl Word for FrameValue {
    fn pack(self) -> u64 {
        u64::from(self.frame) << 32 | u64::from(self.value.to_bits())
    }

    fn unpack(bits: u64) -> Self {
        Self { frame: (bits >> 32) as u32, value: f32::from_bits(bits as u32) }
    }
}

/// A change between false and true, or the level at which the log began.
#[derive(Clone, Copy)]
pub struct Edge {
    pub sample: u64,
    pub level: bool,
    pub is_first: bool,
}

impl Word for Edge {
    fn pack(self) -> u64 {
        self.sample << 2 | u64::from(self.is_first) << 1 | u64::from(self.level)
    }

    fn unpack(bits: u64) -> Self {
        Self { sample: bits >> 2, is_first: bits & 2 != 0, level: bits & 1 != 0 }
    }
}

pub struct Shared {
    /// From 1 up, and never used again.
    pub serial: u64,
    pub address: Address,
    pub origin: &'static Location<'static>,
    pub kind: Kind,
    pub channels: u16,
    /// How long a chain of voices it reads through, for the limit on that.
    level: u16,
    handles: AtomicU32,
    /// Its place in its graph. Only the graph touches this.
    pub id: AtomicUsize,
    state: AtomicU8,
    /// The sample on which it was stopped.
    pub stops_at: AtomicU64,
    /// The sample on which it ends, as soon as that is known.
    pub ends_at: AtomicU64,
    /// The bits of its last computed sample.
    pub latest: AtomicU32,
    /// Audio runs ahead of what is heard. These let slower domains look back.
    pub frames: OnceBox<Log<FrameValue>>,
    pub edges: OnceBox<Log<Edge>>,
    /// The last `set` from another thread, which such threads read back until it is heard.
    written: AtomicU32,
    unlanded: AtomicU32,
    landed_at: AtomicU64,
    /// Whether it has been given a value that is not finite.
    refused: AtomicBool,
}

impl Shared {
    #[track_caller]
    pub fn new(address: Address, kind: Kind) -> Self {
        static SERIAL: AtomicU64 = AtomicU64::new(1);
        let state = if kind == Kind::Voice { NodeState::Pending } else { NodeState::Active };
        Self {
            serial: SERIAL.fetch_add(1, Relaxed),
            address,
            origin: Location::caller(),
            kind,
            channels: 1,
            level: 0,
            handles: AtomicU32::new(1),
            id: AtomicUsize::new(UNSEATED),
            state: AtomicU8::new(state as u8),
            stops_at: AtomicU64::new(NEVER),
            ends_at: AtomicU64::new(NEVER),
            latest: AtomicU32::new(0),
            frames: OnceBox::new(),
            edges: OnceBox::new(),
            written: AtomicU32::new(0),
            unlanded: AtomicU32::new(0),
            landed_at: AtomicU64::new(0),
            refused: AtomicBool::new(false),
        }
    }

    pub fn publish_state(&self, state: NodeState) {
        self.state.store(state as u8, Release);
    }

    pub fn publish_ended(&self, sample: u64) {
        self.ends_at.fetch_min(sample, AcqRel);
        self.latest.store(0, Relaxed);
        self.publish_state(NodeState::Ended);
    }

    /// Passes on what the caller has read of it, which outside its own domain is an observation.
    #[inline]
    pub fn observe(&self, value: u64) -> u64 {
        let observe =
            |here: &DomainContext| (here.address() != &self.address).then(|| here.observe(value));
        DomainContext::if_journaled(observe).flatten().unwrap_or(value)
    }

    /// The sample on which it ends, or `NEVER`, as the caller sees it.
    pub fn seen_end(&self) -> u64 {
        self.observe(self.ends_at.load(Acquire).wrapping_add(1)).wrapping_sub(1)
    }

    /// Its value for a domain with this clock that has reached `sample`.
    pub fn read(&self, clock: Clock, sample: u64) -> f32 {
        let grid = self.address.runtime().frames();
        let heard = self.address.index() == 0 && clock == Clock::Frames(grid);
        let frame = grid.latest(sample);
        let is_read_back = self.unlanded.load(Acquire) > 0
            || heard && grid.sample(frame) < self.landed_at.load(Relaxed);
        // What was heard is in audio's past, and the same in a replay. All else depends on timing.
        let (as_heard, passing) = match heard.then(|| self.heard_on(frame, sample)) {
            _ if is_read_back => (0.0, Some(self.written.load(Relaxed))),
            None => (0.0, Some(self.latest.load(Relaxed))),
            Some(Ok(value)) => (value, None),
            Some(Err(oldest)) => (oldest, Some(oldest.to_bits())),
        };
        // Where nothing is as heard, 0 is free to stand for itself.
        let flag = u64::from(heard) << 32;
        let own = passing.map_or(0, |bits| flag | u64::from(bits));
        match self.observe(own) {
            0 if heard && own != 0 => self.heard_on(frame, sample).unwrap_or_else(|oldest| oldest),
            0 => as_heard,
            bits => f32::from_bits(bits as u32),
        }
    }

    /// Its value on a frame or, if that is forgotten, on the oldest that is not.
    fn heard_on(&self, frame: u64, sample: u64) -> Result<f32, f32> {
        if self.ends_at.load(Acquire) <= sample {
            return Ok(0.0);
        }
        let before = if let Kind::Param { initial } = self.kind { initial } else { 0.0 };
        let Some(log) = self.frames.get() else { return Ok(before) };
        let is_past = |entry: &FrameValue| (frame as u32).wrapping_sub(entry.frame) as i32 >= 0;
        if let Some(entry) = log.iter().find(is_past) {
            return Ok(entry.value);
        }
        let oldest = log.iter().last().filter(|_| log.positions().start > 0);
        oldest.map_or(Ok(before), |entry| Err(entry.value))
    }

    /// `None` if its end has reached `here`; else the sample when it will, which may be `NEVER`.
    pub fn end_due(&self, here: &DomainContext, ends_at: u64) -> Option<u64> {
        if ends_at == NEVER || here.address() == &self.address {
            Some(ends_at).filter(|&at| at > here.sample())
        } else {
            self.due(here, ends_at)
        }
    }

    /// `None` if what it did at `sample` has reached `here`, which is another domain.
    pub fn due(&self, here: &DomainContext, sample: u64) -> Option<u64> {
        if self.is_behind(here) { None } else { here.arrival(Instant::at(sample)) }
    }

    /// Whether all that it publishes is already in `here`'s past.
    pub fn is_behind(&self, here: &DomainContext) -> bool {
        here.clock() == Clock::Samples || !Arc::ptr_eq(here.runtime(), self.address.runtime())
    }
}

/// A counted handle to a voice, a parameter, a bus or a group.
pub struct Source(pub(super) Arc<Shared>);

impl Source {
    /// The handle of a voice that [`Graph::start`](super::Graph::start) is about to be given. Its
    /// `level` is the highest [`reader_level`](Self::reader_level) of its inputs.
    ///
    /// # Panics
    /// If it would make a chain of more than 1,000 nodes that read each other.
    #[track_caller]
    pub fn voice(
        address: Address,
        origin: &'static Location<'static>,
        channels: u16,
        level: u16,
    ) -> Self {
        assert!(level < MAX_LEVEL, "at most {MAX_LEVEL} nodes can read each other in a chain");
        Self(Arc::new(Shared { origin, channels, level, ..Shared::new(address, Kind::Voice) }))
    }

    /// A parameter of the domain at `address`.
    #[track_caller]
    pub fn param(address: Address, initial: f32) -> Self {
        let source = Self::new(address, Kind::Param { initial });
        source.0.latest.store(initial.to_bits(), Relaxed);
        source
    }

    /// A signal of single samples, which [`strike`](Self::strike) adds.
    #[track_caller]
    pub fn strikes(address: Address) -> Self {
        Self::new(address, Kind::Strikes)
    }

    /// A bus of one channel.
    #[track_caller]
    pub fn bus(address: Address) -> Self {
        Self::new(address, Kind::Bus { input: None })
    }

    /// An empty group, which is last in the root group.
    #[track_caller]
    pub fn group(address: Address, is_ordered: bool) -> Self {
        let group = Self::new(address, Kind::Group { is_ordered });
        group.edit(|graph, group, _| {
            let id = graph.find(&group.0);
            graph.link_to_root(id);
        });
        group
    }

    #[track_caller]
    pub(super) fn new(address: Address, kind: Kind) -> Self {
        Self(Arc::new(Shared::new(address, kind)))
    }

    /// One more handle, which may be the only one.
    pub(super) fn to(shared: &Arc<Shared>) -> Self {
        shared.handles.fetch_add(1, Relaxed);
        Self(shared.clone())
    }

    /// Runs `edit` on its graph, with this handle and the sample on which the edit lands.
    pub fn edit(&self, edit: impl FnOnce(&mut Graph, &Self, u64) + Send + 'static) {
        let source = self.clone();
        self.address().edit(move |home| edit(&mut home.graph(), &source, home.sample()));
    }

    /// The domain that computes it.
    pub fn address(&self) -> &Address {
        &self.0.address
    }

    /// Where it was made.
    pub fn origin(&self) -> &'static Location<'static> {
        self.0.origin
    }

    /// How many channels it has.
    pub fn channels(&self) -> usize {
        self.0.channels.into()
    }

    /// How long a chain of voices a node that reads it would be at the end of.
    pub fn reader_level(&self) -> u16 {
        if self.0.kind != Kind::Voice || self.0.is_over() { 0 } else { self.0.level + 1 }
    }

    /// The same for all handles to one node, and different from every other living node's.
    pub fn identity(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    /// Its first channel: in its own domain at this instant, in the graphics domain as heard on
    /// this frame, and anywhere else as last computed.
    pub fn value(&self) -> f32 {
        let in_domain = DomainContext::try_current(|here| {
            if here.address() == self.address() && !here.is_rendering() {
                here.graph().value(&self.0, here.sample())
            } else if Arc::ptr_eq(here.runtime(), self.address().runtime()) {
                self.0.read(here.clock(), here.sample())
            } else {
                self.0.read(Clock::Events, 0)
            }
        });
        in_domain.unwrap_or_else(|| self.0.read(Clock::Events, 0))
    }

    /// Where it is in its life. A stop or an end shows from the instant that it reaches the caller.
    pub fn state(&self) -> NodeState {
        use NodeState::{Active, Ended, Pending, Stopping};
        let state = [Pending, Active, Stopping, Ended][usize::from(self.0.state.load(Acquire))];
        // Audio runs ahead, so what it has published may not have been heard yet.
        let as_heard = DomainContext::try_current(|here| {
            let has_come = |at: &AtomicU64| self.0.end_due(here, at.load(Acquire)).is_none();
            match state {
                _ if has_come(&self.0.ends_at) => Ended,
                Pending => Pending,
                _ if has_come(&self.0.stops_at) => Stopping,
                _ => Active,
            }
        });
        let state = self.0.observe(as_heard.unwrap_or(state) as u64 ^ Active as u64);
        [Active, Pending, Ended, Stopping][state as usize % 4]
    }

    /// Fades out a voice, or all that is in a group.
    pub fn stop(&self) {
        self.edit(|graph, source, sample| graph.stop(&source.0, sample));
    }

    /// What lets a scope stop it, without keeping it alive as a handle would.
    pub fn member(&self) -> impl Member + use<> {
        self.0.clone()
    }

    /// Moves a parameter to `value`: at once, or by a glide.
    /// A value that is not finite is refused, so that it cannot end every voice that reads this.
    #[track_caller]
    pub fn set(&self, value: f32, over: Option<Glide<Span>>) {
        if self.refuses(value) {
            return;
        }
        let at_home = DomainContext::try_current(|here| here.address() == self.address());
        let read_back = over.is_none() && at_home != Some(true);
        if read_back {
            self.0.written.store(value.to_bits(), Relaxed);
            self.0.unlanded.fetch_add(1, AcqRel);
        }
        let source = self.clone();
        self.address().edit(move |home| {
            let glide = over.map_or(Glide::Line(0.0), |it| it.map(|span| span.samples(home, 0.0)));
            home.graph().set(&source.0, home.sample(), value, glide);
            if read_back {
                source.0.landed_at.store(home.sample(), Relaxed);
                source.0.unlanded.fetch_sub(1, AcqRel);
            }
        });
    }

    /// Adds one sample of this height. One that is not finite is refused, as by [`set`](Self::set).
    #[track_caller]
    pub fn strike(&self, height: f32) {
        if !self.refuses(height) {
            self.edit(move |graph, source, sample| graph.strike(&source.0, sample, height));
        }
    }

    #[track_caller]
    fn refuses(&self, value: f32) -> bool {
        if !value.is_finite() && !self.0.refused.swap(true, Relaxed) {
            let text = format_args!(
                "a parameter was given {value} at {}, and keeps its value",
                Location::caller()
            );
            self.address().runtime().report(Fault::NotFinite, text);
        }
        !value.is_finite()
    }
}

impl Member for Arc<Shared> {
    fn is_over(&self) -> bool {
        self.state.load(Acquire) == NodeState::Ended as u8
    }

    fn release(&self, home: &DomainContext) {
        home.graph().stop(self, home.sample());
    }
}

impl Clone for Source {
    fn clone(&self) -> Self {
        Self::to(&self.0)
    }
}

impl Drop for Source {
    fn drop(&mut self) {
        if self.0.handles.fetch_sub(1, AcqRel) == 1 {
            let shared = self.0.clone();
            // Every edit that mentions a node holds a handle, so none can be left for this to overtake.
            self.0.address.tidy(move |home| home.graph().release(&shared, home.sample()));
        }
    }
}
