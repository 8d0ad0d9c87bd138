//! gamepad.
