//! Who hears an event. The listeners belong to the input thread, which shows each every event.

use std::sync::Arc;

use triveni_kriya::{Broadcast, Receiver};
use triveni_vruta::{Address, DomainContext, INPUT, Runtime, detached, ms, spawn};

use crate::Event;
use crate::backlog::{Backlog, Pressure};

/// How many items, and bytes, a stream's receiver holds before a backlog begins.
const STREAM_ITEMS: usize = 2048;
const STREAM_BYTES: usize = 16 << 20;
/// How often a backlog looks whether its receiver has made room.
const RETRY_MS: f64 = 2.0;

pub trait Listener: Send {
    /// Says whether it goes on listening.
    fn hear(&mut self, here: &DomainContext, event: &Event) -> bool;

    /// Whether it has anyone left to tell.
    fn is_wanted(&mut self) -> bool {
        true
    }

    /// Passes on what it has held back, and says whether some is still held.
    fn retry(&mut self) -> bool {
        false
    }
}

#[derive(Default)]
struct Listeners(Vec<Box<dyn Listener>>);

/// Whether a task is retrying the listeners' backlogs.
#[derive(Default)]
struct Retrying(bool);

pub fn input_of(runtime: &Arc<Runtime>) -> Address {
    Address::of_tasks(runtime.clone(), INPUT.tasks())
}

/// Has a listener hear every event that is delivered from now on.
pub fn listen(runtime: &Arc<Runtime>, listener: impl Listener + 'static) {
    input_of(runtime).tell(|input| {
        input.local(|Listeners(all)| {
            // A piece may make a stream for every note and drop it, with no event in between.
            if all.len() == all.capacity() {
                all.retain_mut(|listener| listener.is_wanted());
                all.reserve(all.len());
            }
            all.push(Box::new(listener));
        });
    });
}

pub fn deliver(here: &DomainContext, event: &Event) {
    here.local(|Listeners(all)| all.retain_mut(|listener| listener.hear(here, event)));
}

/// A stream of what `pick` makes of each event, for a task in any domain.
pub fn stream<T: Clone + Send + 'static>(
    runtime: &Arc<Runtime>,
    pick: impl FnMut(&Event, &mut Outlet<T>) + Send + 'static,
) -> Receiver<T> {
    // In a replay, a receiver's turn may run after more has been sent than was at first.
    let channel = Broadcast::with_capacity(2 * STREAM_ITEMS);
    let receiver = channel.subscribe();
    let outlet =
        Outlet { channel, backlog: Backlog::default(), weight: 0, heaviest: 1, is_closed: false };
    listen(runtime, Stream { pick, outlet });
    receiver
}

struct Stream<T, F> {
    pick: F,
    outlet: Outlet<T>,
}

/// The sending end of a stream.
pub struct Outlet<T> {
    channel: Broadcast<T>,
    backlog: Backlog<T>,
    /// The weight of the event that is being heard.
    weight: usize,
    /// The weight of the heaviest item since the receiver last had nothing unread.
    heaviest: usize,
    is_closed: bool,
}

impl<T: Clone> Outlet<T> {
    /// Sends an item. `pressure` says what may become of it if the receiver is far behind.
    pub fn send(&mut self, item: T, pressure: Pressure) {
        if self.heaviest > STREAM_BYTES / STREAM_ITEMS
            && self.backlog.is_empty()
            && self.channel.is_crowded(1) == Some(false)
        {
            self.heaviest = 1;
        }
        self.heaviest = self.heaviest.max(self.weight);
        if !self.flush() && self.has_room() {
            self.channel.send(item);
        } else if !self.backlog.add(item, pressure, self.weight) {
            self.channel.count_missed();
        }
    }

    fn has_room(&mut self) -> bool {
        let is_crowded =
            self.channel.is_crowded((STREAM_BYTES / self.heaviest).clamp(1, STREAM_ITEMS));
        self.is_closed |= is_crowded.is_none();
        is_crowded == Some(false)
    }

    /// Says whether there is still a backlog.
    fn flush(&mut self) -> bool {
        while !self.backlog.is_empty() && self.has_room() {
            self.backlog.take().into_iter().for_each(|item| self.channel.send(item));
        }
        !(self.backlog.is_empty() || self.is_closed)
    }
}

impl<T: Clone + Send, F: FnMut(&Event, &mut Outlet<T>) + Send> Listener for Stream<T, F> {
    fn hear(&mut self, here: &DomainContext, event: &Event) -> bool {
        self.outlet.weight = event.weight();
        (self.pick)(event, &mut self.outlet);
        if !(self.outlet.backlog.is_empty() || self.outlet.is_closed) {
            keep_retrying(here);
        }
        !self.outlet.is_closed
    }

    fn is_wanted(&mut self) -> bool {
        self.outlet.channel.has_receivers()
    }

    fn retry(&mut self) -> bool {
        self.outlet.flush()
    }
}

fn keep_retrying(here: &DomainContext) {
    if here.local(|Retrying(is_on)| std::mem::replace(is_on, true)) {
        return;
    }
    let retry = |here: &DomainContext| {
        let is_held =
            here.local(|Listeners(all)| all.iter_mut().fold(false, |held, it| it.retry() | held));
        here.local(|Retrying(is_on)| *is_on = is_held);
        is_held
    };
    let retrying = async move {
        while DomainContext::current("a backlog", retry) {
            ms(RETRY_MS).await;
        }
    };
    detached(|| spawn(INPUT, retrying));
}
