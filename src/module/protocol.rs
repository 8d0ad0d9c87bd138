//! What the interface's calls carry, as postcard.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use triveni_graphics::frame::wire::Replies;
use triveni_input::control::ControlInfo;
use triveni_input::{Event, Request};
use triveni_vruta::{Instant, LogLine, Tally, TempoMap};

use super::ModuleInfo;
use super::packed::Packed;
use crate::input_log::Header;

/// How an instance is to start.
#[derive(Serialize, Deserialize)]
pub struct Order {
    /// Its clock starts with the quantum that `start` is in.
    pub settings: Header,
    /// Where `compose` runs.
    pub start: Instant,
    pub inputs: u16,
    pub tempo: TempoMap,
    /// The values for `setting`, and for `keep`.
    pub chosen: Vec<Packed>,
    pub kept: Vec<Packed>,
    pub readings: Vec<(Arc<str>, f32)>,
}

/// The reply to an order. What `compose` has logged comes with it, even if that failed.
pub type Created = (Result<Composed, String>, News);

#[derive(Serialize, Deserialize)]
pub struct Composed {
    pub info: ModuleInfo,
    pub swaps_on_bar: bool,
}

/// Each says on which of the host's threads it is made, if that matters, and what the reply is.
#[derive(Serialize, Deserialize)]
pub enum Call {
    /// On input's. [`News`].
    Event {
        event: Event,
        sample: u64,
        lands: u64,
    },
    /// On input's: runs the domains that are neither audio nor graphics. [`News`].
    Step {
        sample: u64,
        is_live: bool,
        tempo: Option<TempoMap>,
    },
    /// Not on audio's: gives input nodes these values.
    Readings(Vec<(Arc<str>, f32)>),
    /// On graphics': the bytes of a frame, if one is due.
    Frame {
        sample: u64,
        replies: Replies,
    },
    /// On audio's: a value for an inlet, on a sample.
    Inlet {
        value: Packed,
        sample: u64,
    },
    /// On audio's: what the outlets have been sent, as a list of [`Packed`].
    Outlets,
    /// A list of [`Packed`]: all that is kept, or else what these domains, as bits, have changed
    /// since it was last marked.
    TakeKept {
        changed_by: Option<u32>,
        marks: bool,
    },
    GiveKept(Vec<Packed>),
    /// Not on audio's. [`Standing`].
    Standing,
    /// A list of [`ControlInfo`].
    Controls,
    /// A `Result<(), ControlError>` for the first values.
    CheckControls,
    /// On a thread that may block. The paths of the shaders that reload themselves.
    ReloadShaders,
    /// It is replaced from this sample on, and says no more.
    Retire(u64),
}

#[derive(Default, Serialize, Deserialize)]
pub struct News {
    pub lines: Vec<LogLine>,
    /// Each with its sample, if it is timed.
    pub requests: Vec<(Request, Option<u64>)>,
    pub tally: Tally,
    pub is_paused: bool,
}

/// What a new version takes over from an old one, beside what is kept.
#[derive(Serialize, Deserialize)]
pub struct Standing {
    pub tempo: TempoMap,
    pub has_musical_waits: bool,
    pub controls: Vec<ControlInfo>,
    pub readings: Vec<(Arc<str>, f32)>,
}

pub fn encode(value: &impl Serialize) -> Vec<u8> {
    // Only a path that is not Unicode fails, and then the other side gets no message.
    postcard::to_allocvec(value).unwrap_or_default()
}
