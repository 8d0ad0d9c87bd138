//! The queue between a channel's senders and one receiver.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicU64};

use triveni_kakshya::ring::{Dynamic, LockFree, Queue, RingBuffer};
use triveni_vruta::{DomainContext, Postmark};

use super::bell::Bell;

/// A mark that no domain has seen.
const UNMARKED: u64 = u64::MAX;

/// Boxed, so that a mailbox's size does not depend on what it carries.
pub type Message<T> = Box<(Postmark, T)>;

pub struct Mailbox<T> {
    queue: RingBuffer<Message<T>, Dynamic, LockFree, Queue>,
    open: AtomicBool,
    /// With a journal, the mark of the turn in which it was claimed.
    since: AtomicU64,
    pub bell: Arc<Bell>,
    pub missed: AtomicU64,
    /// Posted, and neither received nor missed.
    pub unread: AtomicIsize,
}

impl<T> Mailbox<T> {
    pub fn claimed(capacity: usize) -> Self {
        let queue = RingBuffer::with_capacity(capacity);
        let (missed, unread) = Default::default();
        let (open, since) = (AtomicBool::new(true), AtomicU64::new(UNMARKED));
        Self { queue, open, since, bell: Bell::new(), missed, unread }
    }

    pub fn claim(&self) -> bool {
        !self.is_open() && !self.open.swap(true, Acquire)
    }

    pub fn release(&self) {
        self.take().for_each(drop);
        self.bell.stop_waiting();
        self.missed.store(0, Relaxed);
        self.unread.store(0, Relaxed);
        self.since.store(UNMARKED, Relaxed);
        self.open.store(false, Release);
    }

    pub fn is_open(&self) -> bool {
        self.open.load(Relaxed)
    }

    /// Notes that the caller has claimed it.
    pub fn mark(&self) {
        self.since.store(DomainContext::if_journaled(DomainContext::mark).unwrap_or(0), Relaxed);
    }

    /// Whether the caller is to post to it.
    pub fn is_served(&self) -> bool {
        self.is_open()
            && DomainContext::if_journaled(|here| here.has_seen(self.since.load(Relaxed)))
                != Some(false)
    }

    pub fn post(&self, postmark: Postmark, value: T) {
        self.unread.fetch_add(1, Relaxed);
        if let Err(message) = self.queue.push(Box::new((postmark, value))) {
            let evicted = self.queue.pop().is_some();
            // If another thread has taken the room, or is stalled in it, the new value goes too.
            let refused = self.queue.push(message).is_err();
            self.miss(u8::from(evicted) + u8::from(refused));
        }
        self.bell.ring();
    }

    pub fn miss(&self, values: u8) {
        self.missed.fetch_add(values.into(), Relaxed);
        self.unread.fetch_sub(values.into(), Relaxed);
    }

    /// What is waiting. It ends even if senders keep up with it.
    pub fn take(&self) -> impl Iterator<Item = Message<T>> {
        std::iter::from_fn(|| self.queue.pop()).take(self.queue.capacity())
    }
}
