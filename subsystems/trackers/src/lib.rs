//! Triveni's player of tracker modules.

/// All that a composer uses.
pub mod prelude {}
