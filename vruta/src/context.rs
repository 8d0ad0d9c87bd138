//! One domain's state, as the code that runs inside its cycle sees it.

use std::any::Any;
use std::cell::{Cell, RefCell, RefMut};
use std::collections::VecDeque;
use std::panic::Location;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::executor::Executor;
use crate::faults::{Catcher, Fault};
use crate::graph::Graph;
use crate::hooks::Hooks;
use crate::journal::Diary;
use crate::mail::{Address, Kind, Landed, Letter, Outbox};
use crate::random::Stream;
use crate::raw::ambient;
use crate::runtime::Runtime;
use crate::scope::{Members, Scope};
use crate::time::{Beat, Clock, Instant, TempoMap, Time};

/// A domain's clock, executor and graph. It is not `Sync`: only the thread that is driving the
/// domain ever sees it, so none of it needs a lock.
pub struct DomainContext {
    address: Address,
    /// Tells this domain from every other in the process.
    id: u64,
    clock: Clock,
    /// The instant that the domain has reached.
    reached: Cell<Instant>,
    /// The running task's instant: the same sample, with the task's own fraction.
    instant: Cell<Instant>,
    /// The same in beats, if the task got here by waiting for one.
    beat: Cell<Option<Beat>>,
    /// The frame or event that is being made, or was made last.
    pub(crate) tick: Cell<u64>,
    /// The first one not yet made.
    pub(crate) next_tick: Cell<u64>,
    pub(crate) step_asked: Cell<bool>,
    pub(crate) composing: Cell<bool>,
    /// How many times the outbox was flushed, and whether a postmark was made since.
    cycle: Cell<u64>,
    stamped: Cell<bool>,
    pub(crate) executor: Executor,
    pub(crate) graph: RefCell<Graph>,
    pub(crate) tempo: RefCell<TempoMap>,
    pub(crate) stream: Cell<Stream>,
    /// The scope of the code that is running.
    pub(crate) scope: RefCell<Scope>,
    pub(crate) members: RefCell<Members>,
    pub(crate) hooks: Hooks,
    pub(crate) catcher: Catcher,
    pub(crate) inbox: RefCell<VecDeque<Letter>>,
    /// In audio, the letters that wait for a sample, in order.
    pub(crate) timed: RefCell<VecDeque<Letter>>,
    /// The sample on which what is done here is to land in audio, unless that has passed.
    pub(crate) lands: Cell<u64>,
    /// How long after it the last event was to be heard.
    pub(crate) latency: Cell<u64>,
    pub(crate) outbox: RefCell<Outbox>,
    pub(crate) landed: Landed,
    pub(crate) diary: Diary,
    /// How many background jobs it has started.
    pub(crate) jobs: Cell<u64>,
    /// The edges that have woken tasks at this instant: (task, node) to the edge's log position.
    pub(crate) edges_seen: RefCell<FxHashMap<(u64, u64), u64>>,
    locals: RefCell<Vec<Box<dyn Any + Send>>>,
}

impl DomainContext {
    pub(crate) fn new(address: Address, clock: Clock, first_sample: u64) -> Self {
        let config = *address.runtime().config();
        let start = Instant::at(first_sample);
        let mut root = Stream::new(config.seed);
        let stream = (0..=address.index()).map(|_| root.child()).last().unwrap_or(root);
        Self {
            id: u64::from(address.runtime().id()) << 16 | u64::from(address.index()),
            clock,
            reached: Cell::new(start),
            instant: Cell::new(start),
            beat: Cell::new(None),
            tick: Cell::new(0),
            next_tick: Cell::new(match clock {
                Clock::Frames(grid) => grid.first_from(first_sample),
                Clock::Samples | Clock::Events => 0,
            }),
            step_asked: Cell::new(false),
            composing: Cell::new(false),
            cycle: Cell::new(0),
            stamped: Cell::new(false),
            executor: Executor::new(first_sample),
            graph: RefCell::new(Graph::new(address.clone(), clock)),
            tempo: RefCell::new(TempoMap::new(config.rate)),
            stream: Cell::new(stream),
            scope: RefCell::default(),
            members: RefCell::default(),
            hooks: Hooks::default(),
            catcher: Catcher::default(),
            inbox: RefCell::default(),
            timed: RefCell::default(),
            lands: Cell::new(0),
            latency: Cell::new(0),
            outbox: RefCell::default(),
            landed: Landed::default(),
            diary: Diary::new(address.runtime().journal().state()),
            jobs: Cell::new(0),
            edges_seen: RefCell::default(),
            locals: RefCell::default(),
            address,
        }
    }

    /// Runs `work` with the domain that the caller is in. Outside one, it panics and names `what`.
    #[inline]
    #[track_caller]
    pub fn current<R>(what: &str, work: impl FnOnce(&Self) -> R) -> R {
        match Self::try_current(work) {
            Some(result) => result,
            None => panic!("{what} needs a domain's clock: use it in `compose` or in a task"),
        }
    }

    /// Runs `work` with the domain that the caller is in, if any.
    #[inline]
    pub fn try_current<R>(work: impl FnOnce(&Self) -> R) -> Option<R> {
        ambient::with_domain(|here| here.map(work))
    }

    /// Runs `work` with the domain that the caller is in, if that writes or replays a journal.
    #[inline]
    pub fn if_journaled<R>(work: impl FnOnce(&Self) -> R) -> Option<R> {
        ambient::with_domain(|here| here.filter(|here| here.diary.is_kept()).map(work))
    }

    /// See [`observe`](crate::observe).
    #[inline]
    pub fn observe(&self, value: u64) -> u64 {
        // No other domain runs during `compose`.
        if self.diary.is_kept() && !self.composing.get() {
            self.diary.observe(value)
        } else {
            value
        }
    }

    /// The number of this turn in a journal. What `compose` does is seen by all from the start.
    pub(crate) fn turn(&self) -> u64 {
        if self.composing.get() { 0 } else { self.diary.turn() }
    }

    /// Stands for this turn, in a journal. It is never `u64::MAX`.
    pub fn mark(&self) -> u64 {
        self.stamp_cycle();
        self.turn() << 16 | u64::from(self.address.index())
    }

    /// Whether what was done at a [`mark`](Self::mark) may be seen here yet. All of 0 may.
    pub fn has_seen(&self, mark: u64) -> bool {
        mark as u16 == self.address.index() || self.diary.has_seen(mark as u16, mark >> 16)
    }

    /// Which domain of which engine this is.
    #[inline]
    pub fn address(&self) -> &Address {
        &self.address
    }

    /// The engine's shared half.
    #[inline]
    pub fn runtime(&self) -> &Arc<Runtime> {
        self.address.runtime()
    }

    /// What moves this domain's time on.
    #[inline]
    pub fn clock(&self) -> Clock {
        self.clock
    }

    /// The sample that the domain has reached.
    #[inline]
    pub fn sample(&self) -> u64 {
        self.reached.get().sample()
    }

    /// What [`now`](crate::now) gives here.
    pub fn time(&self) -> Time {
        Time::new(self.sending_instant(), self.runtime().config().rate).on_beat(self.beat())
    }

    /// The sample on which to look again at something that cannot wake a task: the next frame in a
    /// frame domain, and the next quantum in any other.
    pub fn next_look(&self) -> u64 {
        match self.clock {
            Clock::Frames(grid) => grid.sample(grid.latest(self.sample()) + 1),
            Clock::Samples | Clock::Events => self.runtime().config().quantum_after(self.sample()),
        }
    }

    /// Whether this is `compose`, or a host's edit between cycles, rather than a cycle.
    pub fn is_composing(&self) -> bool {
        self.composing.get()
    }

    /// The domain's node graph. Drop the borrow before running a user's code.
    pub fn graph(&self) -> RefMut<'_, Graph> {
        self.graph.borrow_mut()
    }

    /// Runs `work` with this domain's own value of type `T`, which starts as the default.
    /// `work` must not ask for the same type again.
    pub fn local<T: Any + Default + Send, R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        struct Lent<'a, T: Any + Send>(&'a DomainContext, Option<Box<T>>);
        impl<T: Any + Send> Drop for Lent<'_, T> {
            fn drop(&mut self) {
                self.0.locals.borrow_mut().extend(self.1.take().map(|value| value as Box<_>));
            }
        }
        let mut locals = self.locals.borrow_mut();
        let found = locals.iter().rposition(|value| value.is::<T>());
        let mut lent = Lent(self, found.and_then(|at| locals.swap_remove(at).downcast().ok()));
        drop(locals);
        work(lent.1.get_or_insert_default())
    }

    /// Counts an await that has ended, perhaps without waiting, so that a loop of them cannot hang the domain.
    ///
    /// # Panics
    /// If the running task has had too many turns on one sample.
    pub fn spend(&self) {
        self.executor.note_progress();
        self.executor.spend();
    }

    /// A number that no other domain in the process has.
    #[inline]
    pub fn id(&self) -> u64 {
        self.id
    }

    /// The domain with this [`id`](Self::id), if it is one of this engine's.
    pub fn sibling(&self, id: u64) -> Option<Address> {
        (id >> 16 == self.id >> 16).then(|| Address::new(self.runtime().clone(), id as u16))
    }

    #[inline]
    pub(crate) fn instant(&self) -> Instant {
        self.instant.get()
    }

    /// A number that grows whenever time passes here, by a sample or by an event.
    #[inline]
    pub(crate) fn progress(&self) -> u64 {
        self.sample() + self.next_tick.get()
    }

    pub(crate) fn beat(&self) -> Beat {
        self.beat.get().unwrap_or_else(|| self.tempo.borrow().beat_at(self.instant()))
    }

    /// The running task's instant and, if it is known exactly, its beat.
    pub fn moment(&self) -> (Instant, Option<Beat>) {
        (self.instant(), self.beat.get())
    }

    /// The instant at which what is done here takes effect. In audio that is a whole sample.
    pub(crate) fn sending_instant(&self) -> Instant {
        if self.clock == Clock::Samples { self.instant().snapped() } else { self.instant() }
    }

    /// Moves the domain on to `instant`.
    pub(crate) fn reach(&self, instant: Instant) {
        if self.reached.replace(instant).sample() != instant.sample() {
            self.edges_seen.borrow_mut().clear();
        }
        self.forget_fraction();
    }

    #[inline]
    pub(crate) fn forget_fraction(&self) {
        self.instant.set(self.reached.get());
        self.beat.set(None);
    }

    /// Gives the running task the exact instant of the wait that it has just finished.
    #[inline]
    pub fn resume(&self, instant: Instant, beat: Option<Beat>) {
        if instant.sample() == self.sample() {
            self.instant.set(instant);
            self.beat.set(beat);
        }
    }

    /// `None` if what another domain did at `sent` has reached this one; else the sample when it will.
    pub(crate) fn arrival(&self, sent: Instant) -> Option<u64> {
        let due = match self.clock {
            Clock::Frames(grid) => grid.sample(grid.at_or_after(sent)),
            Clock::Samples | Clock::Events => sent.sample(),
        };
        (due > self.sample()).then_some(due)
    }

    /// Whether a node's own code is running, so that an edit must wait for the next cycle.
    #[inline]
    pub(crate) fn is_rendering(&self) -> bool {
        self.graph.try_borrow_mut().is_err()
    }

    /// Has what is done on this sample land as an event on it would.
    pub(crate) fn keep_latency(&self) {
        if self.latency.get() > 0 {
            self.lands.set(self.lands.get().max(self.sample().saturating_add(self.latency.get())));
        }
    }

    pub(crate) fn stamp_cycle(&self) -> u64 {
        self.stamped.set(true);
        self.cycle.get()
    }

    /// Sends every other domain news that it may have at once, because it carries its own time.
    pub(crate) fn tell_others(&self, news: impl FnOnce(&Self) + Clone + Send + 'static) {
        for (index, _) in self.runtime().ports().filter(|&(index, _)| index != self.address.index())
        {
            Address::new(self.runtime().clone(), index).post_news(news.clone());
        }
    }

    /// Sends this cycle's edits, together with word that its postmarked values may be seen.
    pub(crate) fn flush(&self) {
        let is_stamped = self.stamped.take();
        if is_stamped && self.clock != Clock::Samples {
            let (index, cycle) = (self.address.index(), self.cycle.replace(self.cycle.get() + 1));
            let admit = move |audio: &Self| audio.landed.admit(index, cycle);
            let audio = Address::new(self.runtime().clone(), 0);
            audio.send(audio.letter(Kind::Admission(index), Instant::ZERO, admit));
        }
        if is_stamped && self.diary.is_kept() {
            // Any letter tells a domain that this turn is over. Audio has just been sent one.
            let others = self.runtime().ports().skip(1).filter(|it| it.0 != self.address.index());
            for other in others.map(|(index, _)| Address::new(self.runtime().clone(), index)) {
                if !self.outbox.borrow_mut().redate(&other, self.turn()) {
                    other.post_news(|_| ());
                }
            }
        }
        if !self.outbox.borrow().is_empty() {
            Outbox::try_flush(&self.outbox);
        }
    }

    /// Runs a node's own code, with its own random numbers, where the watchdog can see it.
    pub fn run_node<R>(
        &self,
        origin: &'static Location<'static>,
        stream: &mut Stream,
        work: impl FnOnce() -> R,
    ) -> R {
        let (outer, _watched) =
            (self.stream.replace(*stream), self.address.port().activity.watch(origin));
        let result = work();
        *stream = self.stream.replace(outer);
        result
    }

    /// Runs `work`, and turns a panic into its message and place.
    pub fn catch<R>(&self, work: impl FnOnce() -> R) -> Result<R, String> {
        self.catcher.catch(work)
    }

    /// Runs code that belongs to no task. A panic in it is named as one in `what`.
    pub fn contain(&self, what: impl std::fmt::Display, work: impl FnOnce()) {
        if let Err(message) = self.catcher.catch(work) {
            let domain = &self.address;
            self.runtime()
                .report(Fault::Panic, format_args!("{what} on {domain} panicked: {message}"));
        }
    }
}
