//! The handle through which a subsystem drives its domain, one cycle at a time.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use crate::context::DomainContext;
use crate::domain::Domain;
use crate::graph::Mix;
use crate::mail::Address;
use crate::raw::ambient;
use crate::runtime::Runtime;
use crate::time::{Clock, Instant};

/// Sole ownership of the tasks and nodes that carry one domain's tokens.
///
/// It can move between threads but not be shared, and there is one per domain, so whoever holds it
/// needs no lock. Dropping it ends the domain's tasks and releases any thread that waits on it.
pub struct SubsystemHandle {
    here: Box<DomainContext>,
    /// The first frame or event not yet made.
    next_tick: u64,
}

impl SubsystemHandle {
    /// Claims the subsystem that runs `domain`'s tasks, unless it is claimed already.
    pub fn claim(runtime: &Arc<Runtime>, domain: Domain, clock: Clock) -> Option<Self> {
        let index = domain.tasks().0;
        runtime.open_port(index).then(|| Self {
            here: Box::new(DomainContext::new(Address::new(runtime.clone(), index), clock)),
            next_tick: match clock {
                Clock::Frames(grid) => grid.first_from(runtime.config().start),
                Clock::Samples | Clock::Events => 0,
            },
        })
    }

    /// The engine's shared half.
    pub fn runtime(&self) -> &Arc<Runtime> {
        self.here.runtime()
    }

    /// The sample that the domain has reached.
    pub fn sample(&self) -> u64 {
        self.here.sample()
    }

    /// The number of the next frame or event.
    pub fn next_tick(&self) -> u64 {
        self.next_tick
    }

    /// The first sample, before `limit`, on which a task's wait ends.
    pub fn next_wake(&self, limit: u64) -> Option<u64> {
        self.here.executor.next_timer(&self.here, limit)
    }

    /// Whether the domain has no task, no node and no edit on its way in or out.
    pub fn is_idle(&self) -> bool {
        let here = &self.here;
        let quiet = here.inbox.borrow().is_empty() && here.outbox.borrow().is_empty();
        quiet && here.address().port().is_idle() && here.executor.len() + here.graph().len() == 0
    }

    /// Runs `work` in the domain between cycles, editing directly, at the instant it has reached.
    pub fn enter<R>(&mut self, work: impl FnOnce(&DomainContext) -> R) -> R {
        struct Composing<'a>(&'a DomainContext);
        impl Drop for Composing<'_> {
            fn drop(&mut self) {
                self.0.composing.set(false);
            }
        }
        self.cycle(|here| {
            // What this thread sent earlier must land before what it does now.
            if here.clock() == Clock::Samples {
                here.executor.fire_timers(here);
                admit(here);
            }
            here.composing.set(true);
            let _composing = Composing(here);
            work(here)
        })
    }

    /// The audio cycle: lands edits, runs the quantum's tasks in time order, renders the graph, and
    /// hands the result to `output`.
    pub fn run_quantum(&mut self, output: impl FnOnce(&Mix)) {
        let end = self.runtime().config().quantum_after(self.sample());
        self.cycle(|here| {
            here.executor.fire_timers(here);
            admit(here);
            run_tasks(here, end);
            here.graph().render();
            output(here.graph().mix());
            here.reach(Instant::at(end));
            here.graph().open(end);
        });
        self.runtime().heard().set_rendered(end);
    }

    /// Runs the waits that end up to and on `sample`, without making a frame or counting an event.
    /// A frame clock stops short of its next frame.
    pub fn advance(&mut self, sample: u64) {
        let end = match self.here.clock() {
            Clock::Frames(grid) => grid.sample(self.next_tick).min(sample.saturating_add(1)),
            Clock::Samples | Clock::Events => sample.saturating_add(1),
        };
        self.cycle(|here| run_between_ticks(here, end));
    }

    /// The frame cycle, for frame number `frame`. Earlier frames not yet made merge into it.
    /// `finish` runs last.
    pub fn run_frame<R>(&mut self, frame: u64, finish: impl FnOnce(&DomainContext) -> R) -> R {
        let Clock::Frames(grid) = self.here.clock() else { panic!("this domain has no frames") };
        let frame = frame.max(self.next_tick);
        self.run_tick(frame, grid.instant(frame), |_| (), finish)
    }

    /// The event cycle, for one event at `sample`. `deliver` runs before the tasks that it wakes.
    pub fn run_event(&mut self, sample: u64, deliver: impl FnOnce(&DomainContext)) {
        let instant = Instant::at(sample.max(self.sample()));
        self.run_tick(self.next_tick, instant, deliver, |_| ());
    }

    fn run_tick<R>(
        &mut self,
        tick: u64,
        instant: Instant,
        begin: impl FnOnce(&DomainContext),
        finish: impl FnOnce(&DomainContext) -> R,
    ) -> R {
        let skipped = tick - std::mem::replace(&mut self.next_tick, tick + 1);
        self.cycle(|here| {
            let (sample, counts_events) = (instant.sample(), here.clock() == Clock::Events);
            if !counts_events {
                here.tick.set(tick);
            }
            run_between_ticks(here, sample + u64::from(counts_events));
            here.tick.set(tick);
            here.graph().catch_up(skipped);
            here.reach(instant);
            here.edges_seen.borrow_mut().clear();
            here.graph().open(sample);
            here.executor.fire_timers(here);
            admit(here);
            here.contain("an event's delivery", || begin(here));
            run_tasks(here, sample + 1);
            here.graph().render();
            // Nodes that have just ended wake their waiters.
            run_tasks(here, sample + 1);
            finish(here)
        })
    }

    fn cycle<R>(&mut self, work: impl FnOnce(&DomainContext) -> R) -> R {
        let here = &*self.here;
        inside(here, || {
            let result = work(here);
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

/// Lets in the wakes and edits from other threads that are due.
fn admit(here: &DomainContext) {
    let port = here.address().port();
    // Values and wakes first: whatever their sender edited before them is then in the slots.
    here.landed.admit_outside();
    here.executor.take_wakes(here, port);
    port.collect(&mut here.inbox.borrow_mut());
    let waiting = here.inbox.borrow().len();
    for _ in 0..waiting {
        let Some(letter) = here.inbox.borrow_mut().pop_front() else { break };
        if here.clock() != Clock::Samples && here.arrival(letter.sent).is_some() {
            here.inbox.borrow_mut().push_back(letter);
        } else {
            here.contain("an edit", || (letter.edit)(here));
        }
    }
}

/// Runs tasks in time order, for every sample before `end`. On one sample, waits for a time come
/// before waits for a node, since what those tasks do may change the node's value there.
fn run_tasks(here: &DomainContext, end: u64) {
    loop {
        here.executor.run_ready(here);
        if here.graph().spread_endings() {
            continue;
        }
        let timer = here.executor.next_timer(here, end);
        let edge = here.graph().next_edge(here.sample(), timer.unwrap_or(end));
        let Some(sample) = edge.or(timer) else { return };
        if sample != here.sample() {
            here.reach(Instant::at(sample));
        }
        here.executor.fire_timers(here);
        if edge.is_some() {
            here.graph().fire_watches(sample);
            here.executor.restore_order();
        }
    }
}

/// Runs a frame or event domain up to just before `end`. Mail reaches a frame domain only on its
/// frames, and an event domain at the sender's instant.
fn run_between_ticks(here: &DomainContext, end: u64) {
    if here.clock() == Clock::Events {
        loop {
            admit(here);
            let first = here.inbox.borrow().iter().map(|letter| letter.sent.sample()).min();
            let Some(due) = first.filter(|&due| due < end) else { break };
            run_tasks(here, due);
            here.reach(Instant::at(due));
            here.executor.fire_timers(here);
        }
    } else {
        // Emptying the slots keeps them free, however far apart the frames are.
        here.address().port().collect(&mut here.inbox.borrow_mut());
    }
    if end > here.sample() {
        run_tasks(here, end);
        if end - 1 > here.sample() {
            here.reach(Instant::at(end - 1));
            here.executor.fire_timers(here);
        }
    }
}

impl Drop for SubsystemHandle {
    fn drop(&mut self) {
        let here = &*self.here;
        inside(here, || {
            here.address().port().close();
            let unopened = here.inbox.take();
            here.contain("an edit", || drop(unopened));
            here.executor.shut_down(here);
        });
    }
}
