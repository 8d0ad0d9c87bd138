//! Gamepads and other HID devices. The host owns the devices.

use serde::{Deserialize, Serialize};

use crate::backlog::Pressure;

/// What a host uses.
pub mod host {
    pub use super::{HidEvent, HidRequest};
}

/// All that a composer uses.
pub mod prelude {}

/// What a piece asks of its host.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum HidRequest {}

/// What a host hands over.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct HidEvent {}

impl HidEvent {
    pub(crate) fn pressure(&self) -> Pressure {
        Pressure::Plain
    }

    pub(crate) fn weight(&self) -> usize {
        0
    }
}
