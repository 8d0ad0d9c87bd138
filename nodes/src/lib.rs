//! Signals and parameters, and the kernels that compute them in SIMD lanes at any rate.
//!
//! A [`Signal`] describes a sound. Playing it makes a node: the description is flattened into a
//! *shape* (its operations and wiring) and per-voice values (its numbers). Each shape is compiled
//! once, and its voices are computed sixteen at a time.

mod custom;
mod handle;
mod lanes;
mod operators;
mod param;
mod sample;
mod signal;
mod units;

pub use custom::{Block, Node, per_sample};
pub use handle::NodeHandle;
pub use lanes::InstructionSet;
pub use param::{Param, param};
pub use sample::sample;
pub use signal::{Signal, dc};
pub use units::{Mode, Spectrum, click, envelope, impulse, noise, saw, sine};
