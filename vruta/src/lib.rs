//! *Vruta*, "circle": the runtime that turns each of Triveni's domains through its cycles.
//!
//! A [`Runtime`] is what one engine's threads share. Each domain has one [`SubsystemHandle`], which
//! owns that domain's clock, executor and node graph; whoever holds it drives the domain. Other
//! threads reach it only through pending slots ([`Address::edit`]).
//!
//! Composers use these through `triveni::prelude`. `docs/architecture.md` describes the whole.

mod context;
mod crew;
mod cycle;
mod domain;
mod executor;
mod faults;
pub mod graph;
mod guest;
mod hooks;
mod journal;
mod lodging;
mod log;
mod mail;
mod random;
mod raw;
mod runtime;
mod scope;
mod subsystem;
mod time;

pub use context::DomainContext;
pub use crew::{Chore, Crew, background};
pub use domain::{AUDIO, BufferToken, Domain, GRAPHICS, INPUT, NodeToken, TaskToken};
pub use executor::{
    Alarm, Task, TaskError, TaskHandle, hop, set_state, spawn, spawn_as, spawn_local,
};
pub use faults::{Fault, install_panic_hook};
pub use guest::EngineHandle;
pub use hooks::{Hook, after_cycle, before_cycle};
pub use journal::{Call, Journal, Journaling, SharedCell, Turn, observe};
pub use lodging::{Lodging, Tally};
pub use log::{LogLevel, LogLine, log};
pub use mail::{Address, DomainCell, Postmark, slots, transaction};
pub use random::{RandomRange, Stream, random};
pub use raw::append_list::AppendList;
pub use raw::lender::Lender;
pub use raw::pool::{Pool, RealTimeAllocator};
pub use raw::swap_cell::{Disposal, SwapCell};
pub use runtime::{Config, Counts, Runtime};
pub use scope::{Member, Scope, Scoped, detached, scope};
pub use subsystem::SubsystemHandle;
pub use time::{Beat, Clock, FrameGrid, HeardClock, Instant, Span, TempoMap, Time, Wait};
pub use time::{bar, beat, ramp_tempo, set_metre, set_swing, set_tempo, tempo};
pub use time::{bars, beats, ms, now, secs};
