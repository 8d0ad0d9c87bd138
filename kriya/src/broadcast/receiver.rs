//! The receiving end of a broadcast.

use std::collections::vec_deque::{Iter, VecDeque};
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::task::{Context, Poll};

use triveni_vruta::{Alarm, DomainContext, Postmark, observe};

use super::Channel;
use super::mailbox::{Mailbox, Message};

/// Receives what a [`Broadcast`](super::Broadcast) sends, in each sender's order.
pub struct Receiver<T> {
    channel: Arc<Channel<T>>,
    mailbox: Arc<Mailbox<T>>,
    /// Taken from the mailbox. Some may belong to an instant that this domain has not reached.
    held: VecDeque<Message<T>>,
    /// Whether those came from more than one domain.
    is_mixed: bool,
    /// With a journal, values from outside the domains, until an observation lets them in.
    strangers: VecDeque<Message<T>>,
}

/// `None` if it has reached the caller; else the sample on which to look again.
fn due(postmark: &Postmark) -> Option<u64> {
    DomainContext::try_current(|here| postmark.due(here)).flatten()
}

fn is_seen(postmark: &Postmark) -> bool {
    DomainContext::if_journaled(|here| postmark.is_seen(here)) != Some(false)
}

impl<T> Receiver<T> {
    pub(super) fn new(channel: Arc<Channel<T>>, mailbox: Arc<Mailbox<T>>) -> Self {
        Self {
            channel,
            mailbox,
            held: VecDeque::new(),
            is_mixed: false,
            strangers: VecDeque::new(),
        }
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
        let is_whole = self.collect();
        std::iter::from_fn(move || is_whole.then(|| self.pop())?)
    }

    /// How many values were dropped because this receiver was full.
    pub fn missed(&self) -> u64 {
        observe(self.mailbox.missed.load(Relaxed))
    }

    fn poll_next(&mut self, cx: &Context<'_>, alarm: &mut Alarm) -> Poll<Option<T>> {
        self.mailbox.bell.wait(cx.waker());
        // Read before collecting: all that was sent before the closing is then in hand.
        let closed = self.channel.closed.get().copied();
        if !self.collect() {
            Postmark::look_again(cx.waker());
            return Poll::Pending;
        }
        let value = self.pop();
        let closed = closed.filter(|_| self.held.is_empty() && self.strangers.is_empty());
        // 0 while it is open, 1 once its closing has arrived, or else 1 more than when it will.
        let closing = closed.filter(is_seen).map_or(0, |closed| due(&closed).unwrap_or(0) + 1);
        let closing = observe(closing);
        if value.is_some() || closing == 1 {
            self.mailbox.bell.stop_waiting();
            DomainContext::try_current(DomainContext::spend);
            return Poll::Ready(value);
        }
        let held = || self.foremost().map(|message| &message.0);
        if !(held().chain(&closed).all(is_seen) && self.strangers.is_empty()) {
            Postmark::look_again(cx.waker());
        }
        // Of each domain's, only the first counts, whatever else happens to be held.
        let mut senders = 0u64;
        let mut is_first = |index: u16| {
            let before = senders;
            senders |= 1 << index;
            senders != before
        };
        let firsts = held().filter(|postmark| postmark.rank().1.is_none_or(&mut is_first));
        let coming = firsts.filter(|postmark| is_seen(postmark)).filter_map(due);
        if let Some(sample) = coming.chain(closing.checked_sub(1)).min() {
            DomainContext::try_current(|here| {
                alarm.set(here, cx.waker(), sample.max(here.sample() + 1))
            });
        }
        Poll::Pending
    }

    /// Says whether what is held can be shown. A sender that is stalled in the mailbox hides the values
    /// behind it, which a replay would have, so with a journal nothing is shown until it has finished.
    fn collect(&mut self) -> bool {
        let (mailbox, is_journaled) =
            (self.mailbox.clone(), DomainContext::if_journaled(|_| ()).is_some());
        for message in mailbox.take() {
            if is_journaled && message.0.is_outside() {
                self.strangers.push_back(message);
            } else {
                self.hold(message);
            }
        }
        let seen = self.strangers.iter().take_while(|message| is_seen(&message.0)).count();
        for _ in 0..observe(seen as u64) {
            let Some(message) = self.strangers.pop_front() else { break };
            self.hold(message);
        }
        let in_hand = (self.held.len() + self.strangers.len()) as isize;
        let may_hide =
            || self.channel.senders.load(Relaxed) > 1 && mailbox.unread.load(Relaxed) > in_hand;
        !is_journaled || observe(may_hide().into()) == 0
    }

    fn hold(&mut self, message: Message<T>) {
        if self.held.len() == self.channel.capacity {
            self.held.pop_front();
            self.mailbox.miss(1);
        }
        let is_new_sender = |last: &Message<T>| last.0.rank().1 != message.0.rank().1;
        self.is_mixed = self.held.back().is_some_and(|last| self.is_mixed || is_new_sender(last));
        self.held.push_back(message);
    }

    /// Those that could be the next to arrive. One domain's values arrive in their order, and in a
    /// flood of input hundreds are on their way to audio.
    fn foremost(&self) -> Iter<'_, Message<T>> {
        let is_ordered = !self.is_mixed && self.held.front().is_some_and(|it| !it.0.is_outside());
        self.held.range(..if is_ordered { 1 } else { self.held.len() })
    }

    fn pop(&mut self) -> Option<T> {
        let mut arrived = self.foremost().enumerate().filter(|(_, it)| due(&it.0).is_none());
        // Two senders' values reach the mailbox in an order that depends on their threads.
        let (first, _) = match DomainContext::if_journaled(|_| self.is_mixed) {
            Some(true) => arrived.min_by_key(|(_, message)| message.0.rank()),
            _ => arrived.next(),
        }?;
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
