//! A module's saved state, and its file format.

use serde::{Deserialize, Serialize};
use triveni_input::control::ControlValue;

use super::ModuleError;
use super::packed::Packed;

const MAGIC: &[u8; 14] = b"Triveni state\n";
const VERSION: u16 = 1;
/// The most bytes that are read as a state.
const MOST_BYTES: usize = 1 << 28;

/// A module's controls and [kept](crate::prelude::keep) values at one moment.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ModuleState {
    /// The module's name.
    pub(super) module: String,
    pub(super) controls: Vec<(String, ControlValue)>,
    pub(super) kept: Vec<Packed>,
}

impl ModuleState {
    /// Bytes to store, with the version of their format.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = [&MAGIC[..], &VERSION.to_le_bytes()].concat();
        ciborium::into_writer(self, &mut bytes).expect("a state is plain data");
        bytes
    }

    /// Reads what [`to_bytes`](Self::to_bytes) gave, up to 256 MiB.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ModuleError> {
        let refusal =
            |cause: String| ModuleError { what: "cannot read a module's state".into(), cause };
        let rest = bytes.strip_prefix(MAGIC).and_then(|rest| rest.split_first_chunk());
        let (version, body) = rest.ok_or_else(|| refusal("these bytes are not one".into()))?;
        match u16::from_le_bytes(*version) {
            VERSION if body.len() > MOST_BYTES => Err(refusal("it is over 256 MiB".into())),
            VERSION => ciborium::from_reader(body)
                .map_err(|_| refusal("it is damaged or cut short".into())),
            other => Err(refusal(format!(
                "it is of version {other}, and this piece reads up to {VERSION}"
            ))),
        }
    }
}
