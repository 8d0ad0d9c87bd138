//! osc.
