//! What the player is told. Orders travel as edits, so none is lost, and each lands with its sender's others.

use std::collections::VecDeque;
use std::future::poll_fn;
use std::sync::Arc;
use std::task::{Poll, Waker};

use triveni_input::{Instrument, MidiMessage};
use triveni_kriya::Receiver;
use triveni_nodes::{Bus, Param, Signal};
use triveni_vruta::{AUDIO, Address, DomainCell, DomainContext, Runtime, beat};

use crate::song::TakeMode;
use crate::store::Version;
use crate::ticks::{Tick, ticks};

const WHAT: &str = "a timeline";

pub enum Order {
    Edit(Arc<Version>),
    Play,
    Stop,
    Seek(Tick),
    LaunchRow(usize),
    Track(Arc<str>, TrackOrder),
    Bind(String, Param),
    Attach(String, Vec<(String, Param)>),
    Metronome(Option<Bus>),
    Clock(Box<dyn Instrument>),
    /// The last handle is gone.
    Abandon,
}

pub enum TrackOrder {
    Instrument(Box<dyn Instrument>),
    Bus(Bus),
    Launch(Option<usize>),
    Record(Option<(TakeSource, TakeMode)>),
    /// A message that is being recorded.
    Hear(MidiMessage),
}

pub enum TakeSource {
    Sound(Signal),
    Midi(Receiver<MidiMessage>),
}

#[derive(Default)]
struct Inbox {
    /// Each with the piece's beat when it landed, which from an audio task is finer than a sample.
    waiting: VecDeque<(Tick, Order)>,
    player: Option<Waker>,
    is_closed: bool,
}

#[derive(Clone)]
pub struct Orders(DomainCell<Inbox>);

impl Orders {
    #[track_caller]
    pub fn new() -> Self {
        let audio = Address::of_tasks(Runtime::current(WHAT), AUDIO.tasks());
        Self(DomainCell::new(audio, Inbox::default()))
    }

    pub fn send(&self, order: Order) {
        let orders = self.clone();
        self.0.home().edit(move |_| orders.land(order));
    }

    /// For a destructor.
    pub fn abandon(&self) {
        let orders = self.clone();
        self.0.home().tidy(move |_| orders.land(Order::Abandon));
    }

    /// An order is never dropped while the inbox is lent, since it may hold the timeline's last handle.
    fn land(&self, order: Order) {
        if !self.0.with(WHAT, |inbox| inbox.is_closed) {
            let at = ticks(beat());
            let player = self.0.with(WHAT, |inbox| {
                inbox.waiting.push_back((at, order));
                inbox.player.take()
            });
            player.into_iter().for_each(Waker::wake);
        }
    }

    pub(super) fn take(&self) -> Option<(Tick, Order)> {
        self.0.with(WHAT, |inbox| inbox.waiting.pop_front())
    }

    pub(super) fn arrival(&self) -> impl Future<Output = ()> {
        poll_fn(|cx| {
            self.0.with(WHAT, |inbox| {
                inbox.player = inbox.waiting.is_empty().then(|| cx.waker().clone());
                if inbox.player.is_some() { Poll::Pending } else { Poll::Ready(()) }
            })
        })
    }

    /// Has later orders dropped, since nothing will take them.
    pub(super) fn close(&self) {
        if DomainContext::try_current(|here| here.address() == self.0.home()) == Some(true) {
            let closed = Inbox { is_closed: true, ..Inbox::default() };
            drop(self.0.with(WHAT, |inbox| std::mem::replace(inbox, closed)));
        }
    }
}
