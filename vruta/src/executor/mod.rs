//! The executor: one per domain, resuming tasks in the order of their deadlines.
//!
//! It guarantees that:
//! - tasks due on one sample run in the order in which they began to wait;
//! - a task woken by another on the same sample runs on that sample, after those already due;
//! - waking allocates nothing, from any thread, and a sleeping task costs no time;
//! - a panic, or a loop that never lets time pass, ends only its own task.

mod alarm;
mod growth;
mod hop;
mod job;
mod standing;
mod task;
mod timers;

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::panic::Location;
use std::sync::atomic::Ordering::{Relaxed, Release};
use std::task::{Context, Poll, Waker};

use slab::Slab;

pub use alarm::Alarm;
pub use hop::hop;
pub use job::{TaskState, spawn, spawn_as, spawn_local};
pub use task::{Task, TaskError, TaskHandle, set_state};
pub use timers::Due;

use crate::context::DomainContext;
use crate::faults::Fault;
use crate::mail::{Address, Port};
use crate::raw::lent_waker::LentWaker;
use job::Job;
use standing::Standing;
use timers::{Sleeper, Timers};

/// How many turns a task gets on one sample before it is taken to be stuck in a loop.
const TURNS_PER_SAMPLE: u32 = 100_000;

pub struct Executor {
    tasks: RefCell<Tasks>,
    timers: RefCell<Timers>,
    /// The slot of the task being polled, and its waker's data pointer.
    running: Cell<Option<(u32, usize)>>,
    /// The turns that it has had on this sample.
    turns: Cell<u32>,
    /// Whether it has ended or begun a wait in this turn, rather than only looked at one.
    progressed: Cell<bool>,
    /// The domain that it has asked to move to.
    hop: Cell<Option<u16>>,
}

#[derive(Default)]
struct Tasks {
    slots: Slab<Slot>,
    ready: VecDeque<u32>,
    /// Whether `ready` was filled from more than the timer wheel, and so needs sorting.
    unordered: bool,
    /// Counts the times that a task began to wait.
    waits: u64,
}

struct Slot {
    id: u64,
    state: job::Shared,
    /// Absent while it is being polled.
    job: Option<Box<Job>>,
    /// Where it was spawned. This copy spares a turn the cache miss of looking at `state`.
    origin: &'static Location<'static>,
    standing: Standing,
}

impl Tasks {
    #[inline]
    fn make_ready(&mut self, slot: u32) {
        if let Some(task) = self.slots.get_mut(slot as usize)
            && !task.standing.is_ready()
        {
            task.standing.set_ready(true);
            self.ready.push_back(slot);
        }
    }
}

/// Where fired timers go: to this domain's tasks, or to wakers that are called once it is safe.
struct Woken<'a>(&'a mut Tasks, &'a mut Vec<Waker>);

impl Woken<'_> {
    #[inline]
    fn add(&mut self, sleeper: Sleeper) {
        match sleeper {
            Sleeper::Task(slot) => self.0.make_ready(slot),
            Sleeper::Waker(waker) => self.1.push(*waker),
        }
    }
}

impl Executor {
    pub fn new(start: u64) -> Self {
        let timers = RefCell::new(Timers::new(start));
        Self {
            tasks: RefCell::default(),
            timers,
            running: Cell::new(None),
            turns: Cell::new(0),
            progressed: Cell::new(false),
            hop: Cell::new(None),
        }
    }

    pub fn len(&self) -> usize {
        self.tasks.borrow().slots.len()
    }

    /// How many tasks are due and have not run yet.
    pub fn ready(&self) -> usize {
        self.tasks.borrow().ready.len()
    }

    /// A number for the running task that no other task in this domain has had, or else 0.
    pub fn running_id(&self) -> u64 {
        self.running.get().map_or(0, |(slot, _)| self.tasks.borrow().slots[slot as usize].id)
    }

    fn running_task(&self) -> Option<job::Shared> {
        Some(self.tasks.borrow().slots.get(self.running.get()?.0 as usize)?.state.clone())
    }

    fn adopt(&self, job: Box<Job>) {
        let mut tasks = self.tasks.borrow_mut();
        tasks.waits += 1;
        let (slot, since) = (tasks.slots.vacant_key() as u32, tasks.waits);
        job.state.value.slot.store(slot, Relaxed);
        let TaskState { origin, cancelled, paused, .. } = &job.state.value;
        let mut standing = Standing::default();
        standing.set_since(since);
        if cancelled.load(Relaxed) || paused.load(Relaxed) {
            standing.note_command();
        }
        let room = growth::room(tasks.slots.len(), tasks.slots.capacity());
        tasks.slots.reserve_exact(room);
        let (origin, state) = (*origin, job.state.clone());
        tasks.slots.insert(Slot { id: since, state, job: Some(job), origin, standing });
        tasks.make_ready(slot);
    }

    /// Wakes a task from inside this domain.
    fn wake(&self, task: &TaskState) {
        let mut tasks = self.tasks.borrow_mut();
        tasks.make_ready(task.slot.load(Relaxed));
        tasks.unordered |= self.running.get().is_none();
    }

    /// Has a task's next turns look whether it is paused or cancelled.
    fn note_command(&self, task: &TaskState) {
        if let Some(slot) = self.tasks.borrow_mut().slots.get_mut(task.slot.load(Relaxed) as usize)
        {
            slot.standing.note_command();
        }
    }

    pub fn take_wakes(&self, here: &DomainContext, port: &Port) {
        port.wakes.take(|task| job::wake_from(Some(here), &task));
    }

    /// Wakes the tasks in these slots, as [`take_wakes`](Self::take_wakes) would.
    pub fn wake_slots(&self, slots: &[u32]) {
        let mut tasks = self.tasks.borrow_mut();
        slots.iter().for_each(|&slot| tasks.make_ready(slot));
        tasks.unordered |= !slots.is_empty();
    }

    pub fn wake_all(&self) {
        let all: Vec<_> = self.tasks.borrow().slots.iter().map(|(slot, _)| slot as u32).collect();
        self.wake_slots(&all);
    }

    /// Says that what is ready came from several sources, and is to run in order of waiting.
    pub fn restore_order(&self) {
        self.tasks.borrow_mut().unordered = true;
    }

    /// The first sample before `end` on which a timer is due.
    pub fn next_timer(&self, here: &DomainContext, end: u64) -> Option<u64> {
        self.timers.borrow_mut().next(&here.tempo.borrow(), end)
    }

    /// Wakes the tasks whose timers are due on the sample that the domain has reached.
    pub fn fire_timers(&self, here: &DomainContext) {
        let ready = self.ready();
        self.fire(here, |timers, woken| {
            timers.fire(&here.tempo.borrow(), here.sample(), |sleeper| woken.add(sleeper))
        });
        if self.ready() > ready {
            here.keep_latency();
        }
    }

    /// Wakes the tasks that wait for this event.
    pub fn fire_event_timers(&self, here: &DomainContext, event: u64) {
        self.fire(here, |timers, woken| {
            timers.fire_event(event, |sleeper| woken.add(sleeper));
            false
        });
    }

    /// `fire` says whether it woke its sleepers in the order in which they began to wait.
    #[inline]
    fn fire(&self, here: &DomainContext, fire: impl FnOnce(&mut Timers, &mut Woken<'_>) -> bool) {
        let (mut foreign, mut tasks) = (Vec::new(), self.tasks.borrow_mut());
        let ordered = fire(&mut self.timers.borrow_mut(), &mut Woken(&mut tasks, &mut foreign));
        tasks.unordered |= !ordered;
        drop(tasks);
        foreign.into_iter().for_each(|waker| here.contain("a waker", || waker.wake()));
    }

    pub fn run_ready(&self, here: &DomainContext) {
        let mut tasks = self.tasks.borrow_mut();
        if std::mem::take(&mut tasks.unordered) {
            let Tasks { slots, ready, .. } = &mut *tasks;
            let since = |&slot: &u32| slots.get(slot as usize).map(|task| task.standing.since());
            ready.make_contiguous().sort_unstable_by_key(since);
        }
        if tasks.ready.is_empty() {
            return;
        }
        let activity = &here.address().port().activity;
        let own_stream = here.stream.get();
        while let Some(slot) = tasks.ready.pop_front() {
            let task = &mut tasks.slots[slot as usize];
            task.standing.set_ready(false);
            let Some(job) = task.job.take() else { continue };
            let (origin, is_commanded) = (task.origin, task.standing.is_commanded());
            drop(tasks);

            let watched = activity.watch(origin);
            let job = self.give_turn(here, slot, job, is_commanded);
            drop(watched);

            tasks = self.tasks.borrow_mut();
            if job.is_some() {
                let Tasks { slots, waits, .. } = &mut *tasks;
                let task = &mut slots[slot as usize];
                task.job = job;
                if self.progressed.take() || task.standing.since() == task.id {
                    *waits += 1;
                    task.standing.set_since(*waits);
                }
            } else {
                let gone = tasks.slots.remove(slot as usize);
                if gone.standing.is_ready() {
                    tasks.ready.retain(|&listed| listed != slot);
                }
                // This may drop the state that the task shared, and so run its user's code.
                drop(tasks);
                here.contain("a task's state", || drop(gone));
                tasks = self.tasks.borrow_mut();
            }
        }
        here.stream.set(own_stream);
        here.forget_fraction();
    }

    /// Polls a task, and hands it back if it stays in this domain.
    #[inline]
    fn give_turn(
        &self,
        here: &DomainContext,
        slot: u32,
        mut job: Box<Job>,
        is_commanded: bool,
    ) -> Option<Box<Job>> {
        let is_cancelled =
            is_commanded && job.state.value.cancelled.load(Relaxed) || job.scope.has_ended(here);
        self.progressed.set(false);
        if is_commanded && job.state.value.paused.load(Relaxed) && !is_cancelled {
            return Some(job);
        }
        here.forget_fraction();
        here.stream.set(job.stream);
        std::mem::swap(&mut job.scope, &mut here.scope.borrow_mut());
        self.running.set(Some((slot, LentWaker::new(&job.state).data().addr())));
        self.turns.set(if job.turns_at == here.progress() { job.turns } else { 0 });

        let ending = if is_cancelled {
            Some(Err(TaskError::Cancelled))
        } else {
            match here.catcher.catch(|| self.poll(here, &mut job)) {
                Ok(poll) => poll.is_ready().then_some(Ok(())),
                Err(message) => Some(Err(name_panic(here, &job.state.value, message))),
            }
        };
        if self.turns.get() > TURNS_PER_SAMPLE {
            // The voices of a runaway loop would be too many to compute.
            here.graph().disown(self.running_id(), here.sample());
        }
        let (has_ended, hop) = (ending.is_some(), self.hop.take());
        ending.into_iter().for_each(|result| job.finish(here, result));
        (job.stream, job.turns_at, job.turns) =
            (here.stream.get(), here.progress(), self.turns.get());
        std::mem::swap(&mut job.scope, &mut here.scope.borrow_mut());
        self.running.set(None);
        match hop {
            _ if has_ended => None,
            Some(index) => {
                Self::send_away(Address::new(here.runtime().clone(), index), job);
                None
            }
            None => Some(job),
        }
    }

    #[inline]
    fn poll(&self, here: &DomainContext, job: &mut Job) -> Poll<()> {
        self.spend();
        self.hop.set(None);
        let poll = job.body.poll(here, &mut Context::from_waker(&LentWaker::new(&job.state)));
        assert!(
            !(job.is_local && self.hop.get().is_some()),
            "a task from `spawn_local` cannot hop"
        );
        poll
    }

    #[cold]
    fn send_away(to: Address, job: Box<Job>) {
        job.state.value.slot.store(job::NOWHERE, Relaxed);
        job.state.value.home.store(to.index(), Release);
        to.edit(move |home| home.executor.adopt(job));
    }

    #[inline]
    pub fn note_progress(&self) {
        self.progressed.set(true);
    }

    #[inline]
    pub fn spend(&self) {
        self.turns.set(self.turns.get() + 1);
        assert!(
            self.turns.get() <= TURNS_PER_SAMPLE,
            "it took {TURNS_PER_SAMPLE} turns without letting time pass; \
             a loop needs a wait that is longer than zero (a `Gate` passes at once; a `Trigger` waits)"
        );
    }

    /// Who to wake for `waker`. The running task's own needs no clone.
    #[inline]
    fn sleeper(&self, waker: &Waker) -> Sleeper {
        match self.running.get() {
            Some((slot, data)) if data == waker.data().addr() => Sleeper::Task(slot),
            _ => Sleeper::Waker(Box::new(waker.clone())),
        }
    }

    /// Ends every task, and any that their destructors spawn.
    pub fn shut_down(&self, here: &DomainContext) {
        while self.len() > 0 {
            let slots = std::mem::take(&mut self.tasks.borrow_mut().slots);
            let jobs: Vec<_> = slots.into_iter().filter_map(|(_, task)| task.job).collect();
            jobs.iter().for_each(|job| job.state.value.slot.store(job::NOWHERE, Relaxed));
            jobs.into_iter().for_each(|mut job| job.finish(here, Err(TaskError::Cancelled)));
        }
    }
}

#[cold]
fn name_panic(here: &DomainContext, task: &TaskState, message: String) -> TaskError {
    let (domain, seconds) = (here.address(), here.time().seconds());
    here.runtime().report(
        Fault::Panic,
        format_args!("{task} on {domain} panicked at {seconds:.3} s and has ended: {message}"),
    );
    TaskError::Panicked(message)
}
