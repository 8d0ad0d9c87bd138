//! The only code in Triveni that touches a device or a socket. Each backend is a feature.

#[cfg(feature = "osc")]
pub mod osc;
#[cfg(feature = "picture")]
pub mod picture;
pub mod sound;
#[cfg(feature = "picture")]
pub mod video;
