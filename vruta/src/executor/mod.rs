//! The executor: one per domain, resuming tasks in the order of their deadlines.
//!
//! It guarantees that:
//! - tasks due on one sample run in the order in which they began to wait;
//! - a task woken by another on the same sample runs on that sample, after those already due;
//! - waking allocates nothing, from any thread, and a sleeping task costs no time;
//! - a panic, or a loop that never lets time pass, ends only its own task.

mod alarm;
mod job;
mod task;
mod timers;

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::sync::atomic::Ordering::Relaxed;
use std::task::{Context, Poll, Waker};

use slab::Slab;

pub use alarm::Alarm;
pub use job::{TaskState, spawn, spawn_local};
pub use task::{Task, TaskError, TaskHandle};
pub use timers::Due;

use crate::context::DomainContext;
use crate::faults::Fault;
use crate::mail::Port;
use job::Job;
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
    /// Absent while it is being polled.
    job: Option<Box<Job>>,
    ready: bool,
    /// When it last began to wait, as a value of `waits`.
    since: u64,
}

impl Tasks {
    #[inline]
    fn make_ready(&mut self, slot: u32) {
        if let Some(task) = self.slots.get_mut(slot as usize)
            && !std::mem::replace(&mut task.ready, true)
        {
            self.ready.push_back(slot);
        }
    }
}

impl Executor {
    pub fn new(start: u64) -> Self {
        let timers = RefCell::new(Timers::new(start));
        Self { tasks: RefCell::default(), timers, running: Cell::new(None), turns: Cell::new(0) }
    }

    pub fn len(&self) -> usize {
        self.tasks.borrow().slots.len()
    }

    /// The running task's slot.
    pub fn running(&self) -> Option<u32> {
        self.running.get().map(|(slot, _)| slot)
    }

    fn adopt(&self, job: Box<Job>) {
        let mut tasks = self.tasks.borrow_mut();
        tasks.waits += 1;
        let (slot, since) = (tasks.slots.vacant_key() as u32, tasks.waits);
        job.state.value.slot.store(slot, Relaxed);
        tasks.slots.insert(Slot { job: Some(job), ready: false, since });
        tasks.make_ready(slot);
    }

    /// Wakes a task from inside this domain.
    fn wake(&self, task: &TaskState) {
        let mut tasks = self.tasks.borrow_mut();
        tasks.make_ready(task.slot.load(Relaxed));
        tasks.unordered |= self.running.get().is_none();
    }

    pub fn take_wakes(&self, here: &DomainContext, port: &Port) {
        port.wakes.take(|task| job::wake_from(Some(here), &task));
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
        let mut foreign = Vec::new();
        let mut tasks = self.tasks.borrow_mut();
        let ordered =
            self.timers.borrow_mut().fire(&here.tempo.borrow(), here.sample(), |sleeper| {
                match sleeper {
                    Sleeper::Task(slot) => tasks.make_ready(slot),
                    Sleeper::Waker(waker) => foreign.push(waker),
                }
            });
        tasks.unordered |= !ordered;
        drop(tasks);
        foreign.into_iter().for_each(|waker| here.contain("a waker", || waker.wake()));
    }

    pub fn run_ready(&self, here: &DomainContext) {
        let mut tasks = self.tasks.borrow_mut();
        if std::mem::take(&mut tasks.unordered) {
            let Tasks { slots, ready, .. } = &mut *tasks;
            let since = |&slot: &u32| slots.get(slot as usize).map(|task| task.since);
            ready.make_contiguous().sort_unstable_by_key(since);
        }
        if tasks.ready.is_empty() {
            return;
        }
        let activity = &here.address().port().activity;
        let own_stream = here.stream.get();
        while let Some(slot) = tasks.ready.pop_front() {
            let task = &mut tasks.slots[slot as usize];
            task.ready = false;
            let Some(job) = task.job.take() else { continue };
            drop(tasks);

            activity.polls.store(activity.polls.load(Relaxed) + 1, Relaxed);
            activity.running.store(Some(job.state.value.origin));
            let job = self.give_turn(here, slot, job);

            tasks = self.tasks.borrow_mut();
            if job.is_some() {
                tasks.waits += 1;
                let since = tasks.waits;
                let task = &mut tasks.slots[slot as usize];
                (task.job, task.since) = (job, since);
            } else if tasks.slots.remove(slot as usize).ready {
                tasks.ready.retain(|&listed| listed != slot);
            }
        }
        activity.running.store(None);
        here.stream.set(own_stream);
        here.forget_fraction();
    }

    /// Polls a task, and hands it back if it stays in this domain.
    #[inline]
    fn give_turn(&self, here: &DomainContext, slot: u32, mut job: Box<Job>) -> Option<Box<Job>> {
        here.forget_fraction();
        here.stream.set(job.stream);
        self.running.set(Some((slot, job.waker.data().addr())));
        self.turns.set(if job.turns.0 == here.sample() { job.turns.1 } else { 0 });

        let outcome = if job.state.value.is_cancelled() {
            Poll::Ready(Err(TaskError::Cancelled))
        } else {
            let polled = here.catcher.catch(|| {
                self.spend();
                job.body.poll(here, &mut Context::from_waker(&job.waker))
            });
            match polled {
                Ok(poll) => poll.map(Ok),
                Err(message) => Poll::Ready(Err(name_panic(here, &job.state.value, message))),
            }
        };
        (job.stream, job.turns) = (here.stream.get(), (here.sample(), self.turns.get()));
        let job = match outcome {
            Poll::Pending => Some(job),
            Poll::Ready(result) => {
                job.finish(here, result);
                None
            }
        };
        self.running.set(None);
        job
    }

    #[inline]
    pub fn spend(&self) {
        self.turns.set(self.turns.get() + 1);
        assert!(
            self.turns.get() <= TURNS_PER_SAMPLE,
            "it took {TURNS_PER_SAMPLE} turns without letting time pass; \
             a loop needs a wait that is longer than zero"
        );
    }

    /// Who to wake for `waker`. The running task's own needs no clone.
    #[inline]
    fn sleeper(&self, waker: &Waker) -> Sleeper {
        match self.running.get() {
            Some((slot, data)) if data == waker.data().addr() => Sleeper::Task(slot),
            _ => Sleeper::Waker(waker.clone()),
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
    let (domain, seconds) = (here.address().domain(), here.time().seconds());
    here.runtime().report(
        Fault::Panic,
        format_args!("{task} on {domain:?} panicked at {seconds:.3} s and has ended: {message}"),
    );
    TaskError::Panicked(message)
}
