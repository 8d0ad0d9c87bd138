//! How work crosses between threads: edits through pending slots, and postmarks on everything else.

mod address;
mod domain_cell;
mod outbox;
mod port;
mod postmark;
pub mod slots;

pub use address::Address;
pub use domain_cell::DomainCell;
pub use outbox::{Outbox, transaction};
pub use port::{Kind, Letter, OUTSIDER, Port};
pub use postmark::{Landed, Postmark};
