//! OSC.
