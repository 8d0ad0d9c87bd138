//! serial.
