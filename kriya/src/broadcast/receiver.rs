//! The receiving end of a broadcast.

use std::collections::VecDeque;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::task::{Context, Poll};

use triveni_vruta::{Alarm, DomainContext, Postmark};

use super::Channel;
use super::mailbox::{Mailbox, Message};

/// Receives what a [`Broadcast`](super::Broadcast) sends, in each sender's order.
pub struct Receiver<T> {
    channel: Arc<Channel<T>>,
    mailbox: Arc<Mailbox<T>>,
    /// Taken from the mailbox. Some may belong to an instant that this domain has not reached.
    held: VecDeque<Message<T>>,
}

/// `None` if it has reached the caller; else the sample on which to look again.
fn due(postmark: &Postmark) -> Option<u64> {
    DomainContext::try_current(|here| postmark.due(here)).flatten()
}

impl<T> Receiver<T> {
    pub(super) fn new(channel: Arc<Channel<T>>, mailbox: Arc<Mailbox<T>>) -> Self {
        Self { channel, mailbox, held: VecDeque::new() }
    }

    /// Waits for the next value. It gives `None` once every sender is gone and nothing is left.
    /// Giving up the wait loses no value.
    #[expect(clippy::should_implement_trait, reason = "this is the asynchronous counterpart")]
    pub fn next(&mut self) -> impl Future<Output = Option<T>> + Unpin {
        let mut alarm = Alarm::default();
        std::future::poll_fn(move |cx| self.poll_next(cx, &mut alarm))
    }

    /// The values that have arrived, without waiting. Those not iterated over stay.
    pub fn drain(&mut self) -> impl Iterator<Item = T> {
        self.collect();
        std::iter::from_fn(|| self.pop())
    }

    /// How many values were dropped because this receiver was full.
    pub fn missed(&self) -> u64 {
        self.mailbox.missed.load(Relaxed)
    }

    fn poll_next(&mut self, cx: &Context<'_>, alarm: &mut Alarm) -> Poll<Option<T>> {
        self.mailbox.bell.wait(cx.waker());
        // Read before collecting: all that was sent before the closing is then in hand.
        let closed = self.channel.closed.get().copied();
        self.collect();
        let value = self.pop();
        let closed = closed.filter(|_| self.held.is_empty());
        if value.is_some() || closed.is_some_and(|closed| due(&closed).is_none()) {
            self.mailbox.bell.stop_waiting();
            DomainContext::try_current(DomainContext::spend);
            return Poll::Ready(value);
        }
        let coming = self.held.iter().map(|message| &message.0).chain(&closed);
        if let Some(sample) = coming.filter_map(due).min() {
            DomainContext::try_current(|here| alarm.set(here, cx.waker(), sample));
        }
        Poll::Pending
    }

    fn collect(&mut self) {
        for message in self.mailbox.take() {
            if self.held.len() == self.channel.capacity {
                self.held.pop_front();
                self.mailbox.miss(1);
            }
            self.held.push_back(message);
        }
    }

    fn pop(&mut self) -> Option<T> {
        let first = self.held.iter().position(|message| due(&message.0).is_none())?;
        self.mailbox.unread.fetch_sub(1, Relaxed);
        self.held.remove(first).map(|message| message.1)
    }
}

impl<T> Drop for Receiver<T> {
    fn drop(&mut self) {
        self.mailbox.release();
    }
}

impl<T> fmt::Debug for Receiver<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Receiver").field("missed", &self.missed()).finish_non_exhaustive()
    }
}
