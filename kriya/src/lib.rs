//! *Kriya*, "action": time as a composer writes it. Everything here works in every domain.

mod broadcast;
mod delay;
mod edges;

pub use broadcast::{Broadcast, Receiver};
pub use delay::{FrameDelay, SampleDelay};
pub use edges::{Gate, Trigger};
