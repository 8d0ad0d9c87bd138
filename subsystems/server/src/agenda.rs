//! What the conductor has yet to do, in the order of its samples.

use std::collections::BTreeMap;
use std::future::poll_fn;
use std::task::{Poll, Waker};

use triveni_nodes::Signal;
use triveni_vruta::{AUDIO, Address, Alarm, DomainCell, DomainContext, Runtime};

use crate::client::ServerClient;
use crate::command::Request;
use crate::error::{MEMORY, ServerError};
use crate::synth::check_memory;
use crate::timing::When;

const WHAT: &str = "a server";
/// How many commands can wait for a time in the future, and how large their packets can be.
const MOST_COMMANDS: usize = 65_536;
const MOST_BYTES: usize = 16 << 20;
const FARTHEST_HOURS: u64 = 24;

/// A synth's id, and a number that no other synth with that id has had.
pub type SynthKey = (usize, u64);

pub enum Item {
    Request(Request, ServerClient),
    Loaded(SynthKey, Result<Signal, ServerError>),
    Done(SynthKey),
}

#[derive(Clone)]
pub struct Agenda(DomainCell<Items>);

#[derive(Default)]
struct Items {
    /// By sample, then by the time asked for, then by arrival. Each has its share of its packet's bytes.
    waiting: BTreeMap<(u64, u64, u64), (Box<Item>, usize)>,
    arrivals: u64,
    /// The arrival of the last that was taken.
    running: u64,
    bytes: usize,
    conductor: Option<Waker>,
    is_sounding: bool,
    is_closed: bool,
}

impl Items {
    fn insert(&mut self, now: u64, when: When, item: Item, bytes: usize) {
        if self.is_closed {
            return;
        }
        let rank = if when.sample > now { when.sample } else { when.outermost };
        self.waiting.insert((when.sample.max(now), rank, self.arrivals), (item.into(), bytes));
        (self.arrivals, self.bytes) = (self.arrivals + 1, self.bytes + bytes);
        self.conductor.take().into_iter().for_each(Waker::wake);
    }

    /// Why a packet's requests for the future cannot wait.
    fn objection(&self, waiting: usize, bytes: usize) -> Option<ServerError> {
        match waiting {
            0 => None,
            _ if self.waiting.len() + waiting > MOST_COMMANDS
                || self.bytes + bytes > MOST_BYTES =>
            {
                let text =
                    format!("{MOST_COMMANDS} commands, or {} MiB, can wait", MOST_BYTES >> 20);
                Some(ServerError::new(MEMORY, text))
            }
            _ => check_memory().err(),
        }
    }
}

impl Agenda {
    #[track_caller]
    pub fn new() -> Self {
        let audio = Address::of_tasks(Runtime::current(WHAT), AUDIO.tasks());
        Self(DomainCell::new(audio, Items::default()))
    }

    pub fn home(&self) -> &Address {
        self.0.home()
    }

    /// Takes the requests of a packet of this size, from any thread.
    pub fn schedule(&self, requests: Vec<(When, Request)>, bytes: usize, client: ServerClient) {
        let bytes = bytes + requests.iter().map(|(_, request)| request.weight()).sum::<usize>();
        self.0.edit(move |items, audio| {
            let (now, share) = (audio.sample(), bytes / requests.len().max(1));
            let horizon = now + FARTHEST_HOURS * 3600 * u64::from(audio.runtime().config().rate);
            let waiting = requests.iter().filter(|(when, _)| when.sample > now).count();
            let mut objection = items.objection(waiting, bytes);
            let last = if objection.is_some() { now } else { horizon };
            for (when, request) in requests {
                if when.sample <= last {
                    items.insert(now, when, Item::Request(request, client.clone()), share);
                } else if objection.is_none() {
                    let text = format!("its time is more than {FARTHEST_HOURS} hours ahead");
                    objection = Some(ServerError::argument(text));
                }
            }
            objection.inspect(|objection| client.refuse("a bundle was skipped", objection));
        });
    }

    /// Adds what is to be done on the calling audio task's sample.
    pub fn add(&self, item: Item) {
        self.0.edit(|items, audio| items.insert(audio.sample(), When::default(), item, 0));
    }

    /// Waits until something is to be done.
    pub async fn due(&self) {
        let mut alarm = Alarm::default();
        poll_fn(|cx| {
            let first = self.0.with(WHAT, |items| {
                items.conductor = Some(cx.waker().clone());
                items.waiting.first_key_value().map(|(key, _)| key.0)
            });
            DomainContext::current(WHAT, |here| match first {
                Some(sample) if sample <= here.sample() => Poll::Ready(()),
                first => {
                    first.inspect(|&sample| alarm.set(here, cx.waker(), sample));
                    Poll::Pending
                }
            })
        })
        .await;
    }

    pub fn take(&self, now: u64) -> Option<Box<Item>> {
        self.0.with(WHAT, |items| {
            let first = items.waiting.first_entry().filter(|it| it.key().0 <= now)?;
            let ((.., arrival), (item, bytes)) = first.remove_entry();
            (items.running, items.bytes) = (arrival, items.bytes - bytes);
            Some(item)
        })
    }

    /// Forgets all that is for later than `now`, and came before the command that is running.
    pub fn clear(&self, now: u64) {
        self.0.with(WHAT, |Items { waiting, running, bytes, .. }| {
            let forgotten = waiting.extract_if((now + 1, 0, 0).., |key, _| key.2 < *running);
            *bytes -= forgotten.map(|(_, (_, bytes))| bytes).sum::<usize>();
        });
    }

    pub fn note_sounding(&self, is_sounding: bool) {
        self.0.with(WHAT, |items| items.is_sounding = is_sounding);
    }

    #[track_caller]
    pub fn is_idle(&self) -> bool {
        self.0.with(WHAT, |items| items.waiting.is_empty() && !items.is_sounding)
    }

    /// Forgets everything, and takes no more.
    pub fn close(&self) {
        let cell = self.0.clone();
        let closed = Items { is_closed: true, ..Items::default() };
        self.home().tidy(move |_| drop(cell.with(WHAT, |items| std::mem::replace(items, closed))));
    }
}
