//! What CLAP has a host do on its audio thread.

mod events;
mod notes;
mod processor;
mod readings;
mod transport;
mod voice;

pub use processor::Processor;
pub use voice::{Core, signal};
