//! Waking a receiver when a value arrives, and not before.
//!
//! Audio runs ahead of the other domains. Woken as soon as a value was sent, a task there would get
//! a turn at an instant that depended on the device, which could reorder it with others. So a sender
//! in a domain rings by an edit, which lands when the value does.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{AcqRel, Relaxed};
use std::task::Waker;

use atomic_waker::AtomicWaker;
use triveni_vruta::{DomainContext, Postmark};

const NOWHERE: u64 = u64::MAX;

pub struct Bell {
    /// The domain in which the receiver waits. Both sides use read-modify-write on it, after
    /// touching the queue or before, so that whichever comes second sees what the first did.
    domain: AtomicU64,
    from_inside: AtomicWaker,
    /// The same waker. A wake from outside the engine uses it up and lands a cycle later, which must
    /// not delay one from inside.
    from_outside: AtomicWaker,
}

impl Bell {
    pub fn new() -> Arc<Self> {
        Arc::new(Self {
            domain: AtomicU64::new(NOWHERE),
            from_inside: AtomicWaker::new(),
            from_outside: AtomicWaker::new(),
        })
    }

    pub fn wait(&self, waker: &Waker) {
        self.from_inside.register(waker);
        Postmark::leave_waker(&self.from_outside, waker);
        self.domain.swap(DomainContext::try_current(DomainContext::id).unwrap_or(NOWHERE), AcqRel);
    }

    pub fn stop_waiting(&self) {
        self.domain.swap(NOWHERE, AcqRel);
        drop((self.from_inside.take(), self.from_outside.take()));
    }

    pub fn ring(self: &Arc<Self>) {
        let domain = self.domain.fetch_or(0, AcqRel);
        // With a journal, whether an edit is sent must not depend on another thread. Wakes are noted.
        let is_afar = DomainContext::if_journaled(|here| here.id() != domain) == Some(true);
        let there = DomainContext::try_current(|here| here.sibling(domain)).flatten();
        let Some(there) = there.filter(|_| !is_afar) else {
            return self.from_outside.wake();
        };
        let bell = self.clone();
        there.edit(move |there| {
            // If the receiver has moved on, it has seen the value there, and knows when it is due.
            if bell.domain.load(Relaxed) == there.id() {
                bell.from_inside.wake();
            }
        });
    }
}
