//! Values sent to any number of receivers, in any domains, each arriving at the right instant.

mod bell;
mod mailbox;
mod receiver;

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{AcqRel, Relaxed};

use once_cell::race::OnceBox;
use triveni_vruta::{AppendList, Postmark, observe};

use mailbox::Mailbox;
pub use receiver::Receiver;

const DEFAULT_CAPACITY: usize = 1024;
const MAX_CAPACITY: usize = 1 << 20;

/// Sends a clone of each value to every [`Receiver`]. Sending never blocks, on any thread.
///
/// Within a domain, a value arrives on the sample that it was sent on. In graphics it arrives on the
/// first frame at or after that instant, and in audio at the start of the next quantum, with its
/// sender's edits.
///
/// Each receiver holds 1,024 values unless [another bound](Self::with_capacity) is chosen. When it
/// is full its oldest value is dropped, and counted as [`missed`](Receiver::missed).
pub struct Broadcast<T>(Arc<Channel<T>>);

struct Channel<T> {
    capacity: usize,
    /// A mailbox whose receiver is gone is reused by the next subscriber.
    mailboxes: AppendList<Arc<Mailbox<T>>>,
    senders: AtomicUsize,
    closed: OnceBox<Postmark>,
}

impl<T> Broadcast<T> {
    /// A channel with no receivers yet.
    pub fn new() -> Self {
        Self::with_capacity(DEFAULT_CAPACITY)
    }

    /// A channel whose receivers each hold `capacity` values.
    ///
    /// # Panics
    /// Unless `capacity` is from 1 to 1,048,576.
    #[track_caller]
    pub fn with_capacity(capacity: usize) -> Self {
        assert!(
            (1..=MAX_CAPACITY).contains(&capacity),
            "a broadcast's capacity must be from 1 to {MAX_CAPACITY}, not {capacity}"
        );
        let (mailboxes, closed) = (AppendList::default(), OnceBox::new());
        Self(Arc::new(Channel { capacity, mailboxes, senders: AtomicUsize::new(1), closed }))
    }

    /// A receiver of all that is sent from now on.
    ///
    /// Audio runs ahead of the other domains, so a task there that subscribes for itself misses what
    /// audio has sent already. Subscribe first, in `compose` or in the sender, and give the task its receiver.
    pub fn subscribe(&self) -> Receiver<T> {
        let new = || Arc::new(Mailbox::claimed(self.0.capacity));
        let mailbox = self.0.mailboxes.find_or_add(|mailbox| mailbox.claim(), new);
        mailbox.mark();
        Receiver::new(self.0.clone(), mailbox.clone())
    }

    /// Sends `value` to every receiver. With none, it is dropped.
    pub fn send(&self, value: T)
    where
        T: Clone,
    {
        let postmark = Postmark::now();
        let mut mailboxes = self.0.mailboxes.iter().filter(|mailbox| mailbox.is_served());
        let Some(mut mailbox) = mailboxes.next() else { return };
        for next in mailboxes {
            std::mem::replace(&mut mailbox, next).post(postmark, value.clone());
        }
        mailbox.post(postmark, value);
    }

    /// For a sender that keeps a backlog of its own: whether a receiver has this many values unread,
    /// or `None` if there is no receiver.
    #[doc(hidden)]
    pub fn is_crowded(&self, limit: usize) -> Option<bool> {
        let open = self.0.mailboxes.iter().filter(|mailbox| mailbox.is_open());
        let most = open.map(|mailbox| mailbox.unread.load(Relaxed)).max();
        let state = observe(most.map_or(2, |most| (most >= limit as isize).into()));
        (state < 2).then_some(state == 1)
    }

    /// Counts a value that such a sender has dropped as [`missed`](Receiver::missed).
    #[doc(hidden)]
    pub fn count_missed(&self) {
        self.0.mailboxes.iter().for_each(|mailbox| _ = mailbox.missed.fetch_add(1, Relaxed));
    }

    /// Whether anything would receive a value sent now.
    pub fn has_receivers(&self) -> bool {
        observe((!self.0.mailboxes.iter().any(|mailbox| mailbox.is_open())).into()) == 0
    }
}

impl<T> Default for Broadcast<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Clone for Broadcast<T> {
    fn clone(&self) -> Self {
        self.0.senders.fetch_add(1, Relaxed);
        Self(self.0.clone())
    }
}

impl<T> Drop for Broadcast<T> {
    fn drop(&mut self) {
        if self.0.senders.fetch_sub(1, AcqRel) == 1 {
            self.0.closed.get_or_init(|| Box::new(Postmark::now()));
            self.0.mailboxes.iter().for_each(|mailbox| mailbox.bell.ring());
        }
    }
}

impl<T> fmt::Debug for Broadcast<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Broadcast").field("capacity", &self.0.capacity).finish_non_exhaustive()
    }
}
