//! HID devices.
