//! When events land.
