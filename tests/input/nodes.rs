//! Input nodes.
