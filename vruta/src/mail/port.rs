//! The side of a domain that other threads can see.

use std::collections::VecDeque;
use std::panic::Location;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};

use crossbeam_utils::CachePadded;
use crossbeam_utils::atomic::AtomicCell;
use smallvec::SmallVec;

use super::slots::PendingSlots;
use crate::context::DomainContext;
use crate::executor::TaskState;
use crate::raw::thread_bound::thread_id;
use crate::raw::wake_list::{Linked, WakeList};
use crate::time::{Clock, Instant};

/// How many transactions can wait for one domain.
const SLOTS: usize = 1024;

/// One edit, and the sender's instant.
pub struct Letter {
    pub sent: Instant,
    /// The sample on which it is to land in audio, or 0 for as soon as it can.
    pub lands: u64,
    pub kind: Kind,
    /// A domain's index, a job's number, or [`OUTSIDER`]; and which of its turns or edits this is.
    pub sender: u64,
    pub turn: u64,
    pub edit: Box<dyn FnOnce(&DomainContext) + Send>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Edit,
    /// It carries its own time, and so need not wait for a frame.
    News,
    /// Word that the values which this domain has postmarked so far may be seen.
    Admission(u16),
}

/// The sender of a letter from `compose`, or from a thread that is neither a domain's nor a job's.
pub const OUTSIDER: u64 = u64::MAX;

/// What takes one slot: the edits of one transaction.
pub type Parcel = SmallVec<[Letter; 1]>;

/// Edits that have left the slots, but not yet reached the domain.
#[derive(Default)]
struct Intake(VecDeque<Letter>);

pub struct Port {
    pub name: Box<str>,
    pub clock: Clock,
    slots: PendingSlots<Parcel>,
    /// Whoever takes this may drain the slots. Nobody waits for it.
    intake: AtomicCell<Option<Box<Intake>>>,
    /// What destructors sent while the slots were full.
    leftovers: WakeList<AtomicCell<Option<Box<Letter>>>>,
    /// The thread that last drove the domain.
    driver: AtomicU64,
    pub wakes: WakeList<TaskState>,
    pub activity: CachePadded<Activity>,
}

/// Written by the domain, for statistics and the watchdog.
#[derive(Default)]
pub struct Activity {
    pub tasks: AtomicUsize,
    pub nodes: AtomicUsize,
    pub polls: AtomicU64,
    pub running: AtomicCell<Option<&'static Location<'static>>>,
}

impl Activity {
    /// Shows the watchdog that code from `origin` is running, until the result is dropped.
    #[inline]
    pub fn watch(&self, origin: &'static Location<'static>) -> impl Drop {
        struct Watched<'a>(&'a Activity);
        impl Drop for Watched<'_> {
            fn drop(&mut self) {
                self.0.running.store(None);
            }
        }
        self.polls.store(self.polls.load(Relaxed) + 1, Relaxed);
        self.running.store(Some(origin));
        Watched(self)
    }
}

impl Port {
    pub fn new(name: &str, clock: Clock) -> Self {
        Self {
            name: name.into(),
            clock,
            slots: PendingSlots::new(SLOTS),
            intake: AtomicCell::new(Some(Box::default())),
            leftovers: WakeList::new(),
            driver: AtomicU64::new(thread_id()),
            wakes: WakeList::new(),
            activity: CachePadded::default(),
        }
    }

    pub fn try_send(&self, parcel: Parcel) -> Result<(), Parcel> {
        self.slots.try_send(parcel)
    }

    /// Sends from an ordinary thread. The thread that steps the domain would wait for itself, so it
    /// empties the slots instead.
    pub fn send(&self, mut parcel: Parcel) {
        while self.driver.load(Relaxed) == thread_id() {
            let Err(refused) = self.slots.try_send(parcel) else { return };
            parcel = refused;
            self.make_room();
            std::thread::yield_now();
        }
        self.slots.send(parcel);
    }

    /// Sends without ever waiting, and in no particular order.
    pub fn send_anyhow(&self, letter: Letter) {
        for letter in self.slots.try_send([letter].into()).err().into_iter().flatten() {
            self.leftovers.wake(&Linked::new(AtomicCell::new(Some(Box::new(letter)))));
        }
    }

    /// Moves everything that has been sent to the back of `inbox`.
    pub fn collect(&self, inbox: &mut VecDeque<Letter>) {
        self.driver.store(thread_id(), Relaxed);
        self.with_intake(|intake| inbox.append(intake));
        self.leftovers.take(|letter| inbox.extend(letter.value.take().map(|letter| *letter)));
    }

    /// Empties the slots on the domain's behalf.
    pub fn make_room(&self) {
        self.with_intake(|_| ());
    }

    pub fn is_closed(&self) -> bool {
        self.slots.is_closed()
    }

    pub fn is_idle(&self) -> bool {
        self.slots.is_empty()
    }

    pub fn close(&self) {
        self.slots.close();
        self.wakes.close();
        self.leftovers.close();
        drop(self.intake.take());
    }

    fn with_intake(&self, then: impl FnOnce(&mut VecDeque<Letter>)) {
        let Some(mut intake) = self.intake.take() else { return };
        self.slots.drain(|parcel| intake.0.extend(parcel));
        then(&mut intake.0);
        if !self.slots.is_closed() {
            self.intake.store(Some(intake));
        }
    }
}
