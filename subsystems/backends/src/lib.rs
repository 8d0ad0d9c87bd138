//! The only code in Triveni that touches a device or a socket. Each backend is a feature.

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

pub use baton::Baton;
pub use silent_clock::SilentClock;
