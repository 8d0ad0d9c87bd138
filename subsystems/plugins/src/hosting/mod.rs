//! What CLAP has a host do on its main thread.

mod callbacks;
mod instance;
mod link;
mod main_thread;
mod survey;

pub use callbacks::{Caller, Host, Role, wish};
pub use instance::{Instance, list};
pub use link::Link;
pub use main_thread::{call, with_instance};
pub use survey::{Dialects, Ports};
