//! What CLAP has a host do on its audio thread.

mod core;
mod events;
mod notes;
mod processor;
mod readings;
mod transport;
mod voice;

pub use self::core::Core;
pub use processor::Processor;
pub use voice::signal;
