//! Triveni's timelines: clips, automation and launches.

/// All that a composer uses.
pub mod prelude {}
