//! *Vruta*, "circle": the runtime that turns each of Triveni's domains through its cycles.
//!
//! A [`Runtime`] is what one engine's threads share. Each domain has one [`SubsystemHandle`], which
//! owns that domain's clock, executor and node graph; whoever holds it drives the domain. Other
//! threads reach it only through pending slots ([`Address::edit`]).
//!
//! Composers use these through `triveni::prelude`. `docs/architecture.md` describes the whole.

mod context;
mod domain;
mod executor;
mod faults;
pub mod graph;
mod guest;
mod log;
mod mail;
mod random;
mod raw;
mod runtime;
mod subsystem;
mod time;

pub use context::DomainContext;
pub use domain::{AUDIO, BufferToken, Domain, GRAPHICS, INPUT, NodeToken, TaskToken};
pub use executor::{Alarm, Task, TaskError, TaskHandle, spawn, spawn_local};
pub use faults::{Fault, install_panic_hook};
pub use guest::EngineHandle;
pub use log::{LogLevel, LogLine, log};
pub use mail::{Address, Postmark, slots, transaction};
pub use random::{RandomRange, Stream, random};
pub use raw::append_list::AppendList;
pub use raw::pool::{Pool, RealTimeAllocator};
pub use runtime::{Config, Counts, Runtime};
pub use subsystem::SubsystemHandle;
pub use time::{Clock, FrameGrid, HeardClock, Instant, Span, Time, Wait};
pub use time::{beats, ms, now, secs, set_tempo, tempo};
