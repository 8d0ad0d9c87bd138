//! The side of a node or parameter that handles see, from any thread.

use std::panic::Location;
use std::sync::Arc;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, AtomicU64, AtomicUsize};

use once_cell::race::OnceBox;
use triveni_kakshya::ring::{Dynamic, History, LockFree, RingBuffer, Word};

use super::NEVER;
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
    Heard,
    Silent,
    Param { initial: f32 },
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
    pub level: u16,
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
    pub fn publish_state(&self, state: NodeState) {
        self.state.store(state as u8, Release);
    }

    pub fn publish_ended(&self, sample: u64) {
        self.ends_at.fetch_min(sample, AcqRel);
        self.latest.store(0, Relaxed);
        self.publish_state(NodeState::Ended);
    }

    /// Its value for a domain with this clock that has reached `sample`.
    pub fn read(&self, clock: Clock, sample: u64) -> f32 {
        let grid = self.address.runtime().frames();
        let heard = self.address.index() == 0 && clock == Clock::Frames(grid);
        let frame = grid.latest(sample);
        if self.unlanded.load(Acquire) > 0
            || heard && grid.sample(frame) < self.landed_at.load(Relaxed)
        {
            return f32::from_bits(self.written.load(Relaxed));
        }
        if !heard {
            return f32::from_bits(self.latest.load(Relaxed));
        }
        if self.ends_at.load(Acquire) <= sample {
            return 0.0;
        }
        let before = if let Kind::Param { initial } = self.kind { initial } else { 0.0 };
        let Some(log) = self.frames.get() else { return before };
        let is_past = |entry: &FrameValue| (frame as u32).wrapping_sub(entry.frame) as i32 >= 0;
        let forgotten = || log.iter().last().filter(|_| log.positions().start > 0);
        log.iter().find(is_past).or_else(forgotten).map_or(before, |entry| entry.value)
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

/// A counted handle to a node or a parameter.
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
        heard: bool,
        channels: u16,
        level: u16,
    ) -> Self {
        assert!(level < MAX_LEVEL, "at most {MAX_LEVEL} nodes can read each other in a chain");
        Self::new(address, origin, if heard { Kind::Heard } else { Kind::Silent }, channels, level)
    }

    /// A parameter of the domain at `address`.
    #[track_caller]
    pub fn param(address: Address, initial: f32) -> Self {
        let source = Self::new(address, Location::caller(), Kind::Param { initial }, 1, 0);
        source.0.latest.store(initial.to_bits(), Relaxed);
        source.0.publish_state(NodeState::Active);
        source
    }

    fn new(
        address: Address,
        origin: &'static Location<'static>,
        kind: Kind,
        channels: u16,
        level: u16,
    ) -> Self {
        static SERIAL: AtomicU64 = AtomicU64::new(1);
        Self(Arc::new(Shared {
            serial: SERIAL.fetch_add(1, Relaxed),
            address,
            origin,
            kind,
            channels,
            level,
            handles: AtomicU32::new(1),
            id: AtomicUsize::new(UNSEATED),
            state: AtomicU8::new(NodeState::Pending as u8),
            stops_at: AtomicU64::new(NEVER),
            ends_at: AtomicU64::new(NEVER),
            latest: AtomicU32::new(0),
            frames: OnceBox::new(),
            edges: OnceBox::new(),
            written: AtomicU32::new(0),
            unlanded: AtomicU32::new(0),
            landed_at: AtomicU64::new(0),
            refused: AtomicBool::new(false),
        }))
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

    /// The lowest level, in the order of computing, for a node that reads it.
    pub fn reader_level(&self) -> u16 {
        if matches!(self.0.kind, Kind::Param { .. }) || self.0.is_over() {
            0
        } else {
            self.0.level + 1
        }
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
        as_heard.unwrap_or(state)
    }

    /// Fades a voice out.
    pub fn stop(&self) {
        let source = self.clone();
        self.address().edit(move |home| home.graph().stop(&source.0, home.sample()));
    }

    /// What lets a scope stop it, without keeping it alive as a handle would.
    pub fn member(&self) -> impl Member + use<> {
        self.0.clone()
    }

    /// Moves a parameter to `value`: at once, or in a straight line over a span.
    /// A value that is not finite is refused, so that it cannot end every voice that reads this.
    #[track_caller]
    pub fn set(&self, value: f32, over: Option<Span>) {
        if !value.is_finite() {
            if !self.0.refused.swap(true, Relaxed) {
                let text = format_args!(
                    "a parameter was given {value} at {}, and keeps its value",
                    Location::caller()
                );
                self.address().runtime().report(Fault::NotFinite, text);
            }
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
            let ticks = over.map_or(0.0, |span| span.samples(home, 0.0));
            home.graph().set(&source.0, home.sample(), value, ticks.round() as u64);
            if read_back {
                source.0.landed_at.store(home.sample(), Relaxed);
                source.0.unlanded.fetch_sub(1, AcqRel);
            }
        });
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
        self.0.handles.fetch_add(1, Relaxed);
        Self(self.0.clone())
    }
}

impl Drop for Source {
    fn drop(&mut self) {
        if self.0.handles.fetch_sub(1, AcqRel) == 1 {
            let shared = self.0.clone();
            // Every edit that mentions a node holds a handle, so none can be left for this to overtake.
            self.0.address.tidy(move |home| home.graph().release(&shared));
        }
    }
}
