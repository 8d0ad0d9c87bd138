//! DMX over the network. The host owns the sockets.

/// What a host uses.
pub mod host {
    pub use super::LightsRequest;
}

/// All that a composer uses.
pub mod prelude {}

/// What a piece asks of its host.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum LightsRequest {}
