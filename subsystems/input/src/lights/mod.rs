//! DMX over the network. A domain of its own keeps the levels; the host owns the sockets.

mod desk;
mod line;
mod sampler;
mod universe;

use serde::{Deserialize, Serialize};

pub use line::{DmxFrame, DmxLine, DmxRoute, LightsError};
pub use universe::Universe;

/// What a host uses.
pub mod host {
    pub use super::{DmxFrame, DmxLine, DmxRoute, LightsRequest};
}

/// All that a composer uses.
pub mod prelude {
    pub use super::{LightsError, Universe};
}

/// What a piece asks of its host.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum LightsRequest {
    /// Get ready to send this universe.
    Open(DmxLine),
    /// Send these levels, and keep them alive until others come.
    Show(DmxFrame),
}
