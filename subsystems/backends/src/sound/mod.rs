//! Sound devices: choosing them, agreeing on a format, and keeping a piece on them as they come and go.
//!
//! A [`Supervisor`] does all of that through the [`System`] trait. [`Native`] is the machine's own
//! system, through cpal; without the `sound` feature it has no devices.

mod choice;
mod error;
mod line;
#[cfg_attr(not(feature = "sound"), path = "no_native.rs")]
mod native;
mod negotiation;
mod opener;
#[cfg(feature = "sound")]
mod priority;
#[cfg(feature = "sound")]
pub(crate) mod quiet;
mod silent_clock;
mod stream;
mod supervisor;
mod system;
#[cfg(all(feature = "sound", target_os = "linux"))]
mod true_rates;

pub use error::SoundError;
pub use line::Loss;
pub use native::Native;
pub use opener::Wishes;
pub use stream::{Health, Microphone, Speaker};
pub use supervisor::{Dropouts, Notice, Supervisor};
pub use system::{Abilities, Device, Offer, Refusal, Stream, System};
pub use triveni_audio::fitting::{Format, SampleFormat};
