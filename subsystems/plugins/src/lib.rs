//! Triveni's host for CLAP plugins.

/// All that a composer uses.
pub mod prelude {}
