//! Noting how the domains' threads happened to interleave, so that one thread can do it again.
//!
//! A domain is a function of what reaches it. While a journal is kept, each of its cycles is a
//! [`Turn`], which holds all of that:
//!
//! - **Edits** are collected once, as the turn begins, and it notes whose they were.
//! - **Wakes** from other threads are noted by task. A replay uses those, and ignores its own.
//! - **Postmarked values** are hidden until their sender's turn is over and its edits are collected.
//!   So a turn never sees one from a turn that is listed after it.
//! - **Anything else** that another thread writes is read through [`observe`], which notes it.
//!
//! Turns are listed in the order in which they end, and a replay runs them in that order.

mod cell;
mod diary;

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64, AtomicUsize};

use crossbeam_utils::atomic::AtomicCell;
use serde::{Deserialize, Serialize};

pub use cell::SharedCell;
pub use diary::Diary;

use crate::context::DomainContext;
use crate::raw::wake_list::{Linked, WakeList};

/// How many bytes of turns can wait to be taken. Past that, the journal ends.
const MOST_WAITING: usize = 16 << 20;

/// What an engine does about its journal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Journaling {
    /// Nothing.
    Off,
    /// It notes each turn.
    Writing,
    /// It takes each turn from a journal that was written.
    Replaying,
}

/// What the host called for a turn.
// An input log stores these types as they are: a change needs a new version of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Call {
    /// This many quanta of audio, paused or not. If there are several, nothing reached them.
    Quanta(u32),
    /// A frame or event domain ran up to a sample, or through one frame.
    Until {
        /// The sample.
        sample: u64,
        /// The latest frame that it might make. Without one, overdue frames merged.
        last_frame: Option<u64>,
    },
    /// An event, which is the payload, was delivered.
    Event {
        /// Where it happened.
        sample: u64,
        /// Where it was to be heard.
        lands: u64,
    },
}

/// One cycle of one domain.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Turn {
    /// The domain's number: 0 for audio, then graphics, input, and those that the piece added.
    pub domain: u16,
    /// What was called.
    pub call: Call,
    /// What its subsystem was given: an event, or live input.
    pub payload: Vec<u8>,
    influences: Influences,
    /// Made from how often the domain has polled, observed and sent edits, or 0. It tells when a replay strays.
    check: u32,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
struct Influences {
    /// In their order of arrival: a sender, and the last of its turns whose edits came.
    mail: Vec<(u64, u64)>,
    /// The slots of the tasks that were woken.
    wakes: Vec<u32>,
    /// The observations that were not 0, each with its position among all.
    observed: Vec<(u32, u64)>,
}

impl Turn {
    /// Quanta of audio that nothing reached.
    pub fn quanta(count: u32) -> Self {
        let (payload, influences) = Default::default();
        Self { domain: 0, call: Call::Quanta(count), payload, influences, check: 0 }
    }

    fn plain_quanta(&self) -> Option<u32> {
        let Call::Quanta(count) = self.call else { return None };
        (self.payload.is_empty() && self.influences == Influences::default()).then_some(count)
    }

    fn weight(&self) -> usize {
        let Influences { mail, wakes, observed } = &self.influences;
        256 + self.payload.len() + 16 * (mail.len() + wakes.len() + observed.len())
    }
}

/// The side of a journal that all of an engine's threads share.
pub struct Journal {
    state: AtomicU8,
    turns: WakeList<AtomicCell<Option<Box<Turn>>>>,
    waiting: AtomicUsize,
    has_overflowed: AtomicBool,
    has_strayed: AtomicBool,
    length: AtomicU64,
}

impl Journal {
    pub(crate) fn new(state: Journaling) -> Self {
        Self {
            state: AtomicU8::new(state as u8),
            turns: WakeList::new(),
            waiting: AtomicUsize::new(0),
            has_overflowed: AtomicBool::new(false),
            has_strayed: AtomicBool::new(false),
            length: AtomicU64::new(0),
        }
    }

    /// What the engine does about it now.
    pub fn state(&self) -> Journaling {
        use Journaling::{Off, Replaying, Writing};
        [Off, Writing, Replaying][usize::from(self.state.load(Relaxed))]
    }

    /// Takes the turns that have ended, oldest first.
    pub fn take(&self) -> Vec<Turn> {
        let (mut newest_first, mut turns) = (Vec::new(), Vec::<Turn>::new());
        self.turns.take(|turn| newest_first.extend(turn.value.take()));
        for turn in newest_first.into_iter().rev() {
            self.waiting.fetch_sub(turn.weight(), Relaxed);
            let run = turns.last().and_then(Turn::plain_quanta).zip(turn.plain_quanta());
            match turns.last_mut().zip(run) {
                Some((last, (before, more))) => last.call = Call::Quanta(before + more),
                None => turns.push(*turn),
            }
        }
        turns
    }

    /// How many frames of sound the turns that have ended gave.
    pub fn length(&self) -> u64 {
        self.length.load(Acquire)
    }

    /// Counts the frames that audio's last turn gave.
    pub fn lengthen(&self, frames: usize) {
        if !self.has_overflowed() {
            self.length.fetch_add(frames as u64, Release);
        }
    }

    /// Whether it has ended, because its turns were not taken in time.
    pub fn has_overflowed(&self) -> bool {
        self.has_overflowed.load(Relaxed)
    }

    /// Whether a replayed turn has gone otherwise than it did at first.
    pub fn has_strayed(&self) -> bool {
        self.has_strayed.load(Relaxed)
    }

    /// Ends a replay. From their next cycles on, the domains run as they would without a journal.
    pub fn abandon(&self) {
        self.state.store(Journaling::Off as u8, Relaxed);
    }

    fn add(&self, turn: Turn) {
        if self.has_overflowed() || self.waiting.fetch_add(turn.weight(), Relaxed) > MOST_WAITING {
            return self.has_overflowed.store(true, Relaxed);
        }
        self.turns.wake(&Linked::new(AtomicCell::new(Some(Box::new(turn)))));
    }
}

/// Passes on a value that depends on another thread's timing. In a replay it gives what it was
/// given in the first run instead. Have 0 stand for the usual case: it takes no room in a log.
#[inline]
pub fn observe(value: u64) -> u64 {
    DomainContext::try_current(|here| here.observe(value)).unwrap_or(value)
}
