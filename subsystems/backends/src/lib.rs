//! The only code in Triveni that touches a device, a socket or a file. Each backend is a feature.

mod baton;
#[cfg(feature = "osc")]
pub mod osc;
#[cfg(feature = "picture")]
pub mod picture;
#[cfg(feature = "sound")]
mod priority;
mod silent_clock;
#[cfg(feature = "sound")]
pub mod sound;
mod wav;

pub use baton::Baton;
pub use silent_clock::SilentClock;
pub use wav::{WavError, WavFile};
