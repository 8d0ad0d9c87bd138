//! The handle through which a subsystem drives its domain, one cycle at a time.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant as WallTime};

use crate::context::DomainContext;
use crate::cycle;
use crate::domain::Domain;
use crate::journal::{Call, Turn};
use crate::mail::Address;
use crate::raw::ambient;
use crate::runtime::Runtime;
use crate::time::{Clock, Instant};

/// Sole ownership of the tasks and nodes that carry one domain's tokens.
///
/// It can move between threads but not be shared, and there is one per domain, so whoever holds it
/// needs no lock. Dropping it ends the domain's tasks and releases any thread that waits on it.
pub struct SubsystemHandle {
    pub(crate) here: Box<DomainContext>,
    services: Vec<Arc<dyn Any + Send + Sync>>,
}

impl SubsystemHandle {
    /// Claims the subsystem that runs `domain`'s tasks, unless it is claimed already.
    pub fn claim(runtime: &Arc<Runtime>, domain: Domain, clock: Clock) -> Option<Self> {
        Self::open(runtime, domain.tasks().0, &format!("{domain:?}"), clock, runtime.config().start)
    }

    pub(crate) fn open(
        runtime: &Arc<Runtime>,
        index: u16,
        name: &str,
        clock: Clock,
        start: u64,
    ) -> Option<Self> {
        let mut handle = runtime.open_port(index, name, clock).then(|| Self {
            here: Box::new(DomainContext::new(Address::new(runtime.clone(), index), clock, start)),
            services: Vec::new(),
        })?;
        if clock == Clock::Samples {
            let hardware = handle.here.graph().connect_hardware();
            handle.provide(Arc::new(hardware));
        }
        Some(handle)
    }

    /// The engine's shared half.
    pub fn runtime(&self) -> &Arc<Runtime> {
        self.here.runtime()
    }

    /// Offers a value to every thread, as a [`Runtime::service`], for as long as this domain lives.
    pub fn provide<T: Any + Send + Sync>(&mut self, service: Arc<T>) {
        self.runtime().provide(&service);
        self.services.push(service);
    }

    /// The sample that the domain has reached.
    pub fn sample(&self) -> u64 {
        self.here.sample()
    }

    /// Whether an edit or a wake has come since its last cycle.
    pub fn has_mail(&self) -> bool {
        let port = self.here.address().port();
        !(port.is_idle() && port.wakes.is_empty())
    }

    /// Whether the domain has no task, node or hook, and no edit on its way in or out.
    pub fn is_idle(&self) -> bool {
        let here = &self.here;
        let quiet = here.hooks.is_empty()
            && here.inbox.borrow().is_empty()
            && here.timed.borrow().is_empty()
            && here.outbox.borrow().is_empty();
        quiet && here.address().port().is_idle() && here.executor.len() + here.graph().len() == 0
    }

    /// Runs `work` in the audio domain between cycles, editing directly, at the instant it has reached.
    pub fn enter<R>(&mut self, work: impl FnOnce(&DomainContext) -> R) -> R {
        struct Composing<'a>(&'a DomainContext);
        impl Drop for Composing<'_> {
            fn drop(&mut self) {
                self.0.composing.set(false);
            }
        }
        self.cycle(None, |here| {
            // What this thread sent earlier must land before what it does now.
            here.executor.fire_timers(here);
            cycle::admit(here);
            here.composing.set(true);
            let _composing = Composing(here);
            work(here)
        })
    }

    /// The audio cycle: lands edits, runs the quantum's tasks in time order, and renders the graph.
    /// `input` and `output` are each a quantum of interleaved frames; `input` has 0 to 64 channels.
    pub fn run_quantum(&mut self, input: &[f32], output: &mut [f32]) {
        self.cycle(Some(Call::Quanta(1)), |here| cycle::quantum(here, input, output));
        self.runtime().heard().set_rendered(self.sample());
    }

    /// What stands for a cycle while the engine is paused: it keeps the slots free, and no more.
    pub fn stand_by(&mut self) {
        self.cycle(Some(Call::Quanta(1)), cycle::stand_by);
    }

    /// Runs a frame or event domain up to `sample`, or through its next frame if that comes first,
    /// and then gives what `finish` makes of that frame's number. Call it until it gives `None`.
    pub fn step<R>(
        &mut self,
        sample: u64,
        finish: impl FnOnce(&DomainContext, u64) -> R,
    ) -> Option<R> {
        self.run_until(sample, Some(self.here.next_tick.get()), finish)
    }

    /// Like [`step`](Self::step), up to the sample heard at `now`. Overdue frames merge into the newest.
    pub fn follow<R>(
        &mut self,
        now: WallTime,
        finish: impl FnOnce(&DomainContext, u64) -> R,
    ) -> Option<R> {
        self.run_until(self.runtime().heard().sample_at(now)?, None, finish)
    }

    /// How long after `now` a frame domain has a frame to make or a task to wake.
    pub fn time_until_due(&self, now: WallTime) -> Option<Duration> {
        let Clock::Frames(_) = self.here.clock() else { return None };
        self.runtime().heard().time_until(self.next_due(u64::MAX)?, now)
    }

    /// The first sample before `end` on which a frame or event domain knows of something to do.
    pub fn next_due(&self, end: u64) -> Option<u64> {
        let here = &self.here;
        let cycle = match here.clock() {
            Clock::Frames(grid) => Some(grid.sample(here.next_tick.get())),
            _ => here.inbox.borrow().iter().map(|letter| letter.sent.sample()).min(),
        };
        let cycle = cycle.filter(|&sample| sample < end);
        here.executor.next_timer(here, cycle.unwrap_or(end)).or(cycle)
    }

    /// How long the thread that [follows](Self::follow) this domain should sleep now.
    pub fn nap(&self) -> Duration {
        // The estimate of the clock moves, so a long sleep is taken in parts.
        let (shortest, longest) = (Duration::from_micros(250), Duration::from_millis(20));
        self.time_until_due(WallTime::now())
            .map_or(Duration::from_millis(1), |due| due.clamp(shortest, longest))
    }

    /// The event cycle, for one event at `sample`. `deliver` runs before the tasks that it wakes.
    /// What they do lands in audio no sooner than `lands`, or than anything that was done before.
    /// What tasks do later, when a wait for a time ends, is put off by as much.
    pub fn run_event(&mut self, sample: u64, lands: u64, deliver: impl FnOnce(&DomainContext)) {
        self.cycle(Some(Call::Event { sample, lands }), |here| {
            cycle::between_ticks(here, sample.max(here.sample()) + 1);
            here.lands.set(lands.max(here.lands.get()));
            here.latency.set(lands.saturating_sub(sample));
            cycle::tick(here, here.next_tick.get(), Instant::at(here.sample()), deliver);
        });
    }

    /// Moves a new audio domain on to an instant in its first quantum, where `compose` is then to run.
    pub fn begin_at(&mut self, instant: Instant) {
        self.here.reach(instant);
    }

    /// The domain's number in a journal.
    pub fn number(&self) -> u16 {
        self.here.address().index()
    }

    /// Makes this the next turn of a replay. The caller then makes its call.
    pub fn cue(&mut self, turn: Turn) {
        self.here.diary.cue(turn);
    }

    /// What the next turn's subsystem is given, which a journal keeps with it.
    pub fn payload(&mut self) -> &mut Vec<u8> {
        self.here.diary.payload.get_mut()
    }

    /// An [observation](crate::observe) between cycles, which belongs to the next turn.
    pub fn observe(&mut self, value: u64) -> u64 {
        self.here.observe(value)
    }

    /// Runs a frame or event domain up to `sample`, or through one frame: the newest that is due, or
    /// `last_frame` if that is older.
    pub fn run_until<R>(
        &mut self,
        sample: u64,
        last_frame: Option<u64>,
        finish: impl FnOnce(&DomainContext, u64) -> R,
    ) -> Option<R> {
        self.cycle(Some(Call::Until { sample, last_frame }), |here| match here.clock() {
            Clock::Frames(grid) if grid.sample(here.next_tick.get()) <= sample => {
                let frame = grid.latest(sample).min(last_frame.unwrap_or(u64::MAX));
                let frame = frame.max(here.next_tick.get());
                here.tick.set(frame);
                cycle::between_ticks(here, grid.sample(frame));
                cycle::tick(here, frame, grid.instant(frame), cycle::admit);
                Some(finish(here, frame))
            }
            _ => {
                cycle::between_ticks(here, sample + 1);
                None
            }
        })
    }

    fn cycle<R>(&mut self, call: Option<Call>, work: impl FnOnce(&DomainContext) -> R) -> R {
        let here = &*self.here;
        inside(here, || {
            let result = match here.diary.is_kept() {
                true => here.diary.take_turn(here, call, || work(here)),
                false => work(here),
            };
            here.flush();
            let activity = &here.address().port().activity;
            activity.tasks.store(here.executor.len(), Relaxed);
            activity.nodes.store(here.graph().len(), Relaxed);
            result
        })
    }
}

fn inside<R>(here: &DomainContext, work: impl FnOnce() -> R) -> R {
    ambient::lend_domain(Some(here), || ambient::lend_outbox(Some(&here.outbox), work))
}

impl Drop for SubsystemHandle {
    fn drop(&mut self) {
        let here = &*self.here;
        inside(here, || {
            here.address().port().close();
            let unopened = (here.inbox.take(), here.timed.take());
            here.contain("an edit", || drop(unopened));
            here.contain("an edit", || here.diary.clear());
            here.executor.shut_down(here);
            here.contain("a hook", || here.hooks.clear());
        });
    }
}
