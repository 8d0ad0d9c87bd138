//! Triveni's mixer, mastering effects and meters.

/// All that a composer uses.
pub mod prelude {}
