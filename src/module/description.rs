//! What a module says of itself.

use std::ops::RangeInclusive;

use glam::UVec2;
use serde::{Deserialize, Serialize};
use triveni_input::control::ControlInfo;

/// What a module is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ModuleKind {
    /// A whole piece. A sketch is one unless it says otherwise.
    Piece,
    /// It makes sound from events.
    Instrument,
    /// It changes the sound that it is given.
    Effect,
    /// It draws, or changes the picture that it is given.
    Picture,
    /// It makes or changes events.
    Data,
}

/// What a module has, as of the end of its `compose`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ModuleInfo {
    /// What it calls itself, or else its crate's name.
    pub name: String,
    /// What it is for.
    pub kind: ModuleKind,
    /// The numbers of channels that it can be loaded with.
    pub channels: RangeInclusive<u16>,
    /// How many channels of input it reads.
    pub inputs: u16,
    /// Its parameters, with their kinds, ranges and values.
    pub controls: Vec<ControlInfo>,
    /// What can be chosen as it is loaded.
    pub settings: Vec<ValueInfo>,
    /// Its ports for values that come in.
    pub inlets: Vec<ValueInfo>,
    /// Its ports for values that go out.
    pub outlets: Vec<ValueInfo>,
    /// The size of the picture that it takes in, if it takes one.
    pub layer_input: Option<UVec2>,
}

/// A setting or a port.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ValueInfo {
    /// Its name.
    pub name: String,
    /// The name of its type, with no paths: `f32`, `Vec<f32>`.
    pub kind: String,
}

impl ValueInfo {
    /// Why a list of them has no place for a value of this name and type, if it has none.
    pub(super) fn check(all: &[Self], what: &str, name: &str, kind: &str) -> Result<(), String> {
        match all.iter().find(|it| it.name == name) {
            Some(known) if known.kind == kind => Ok(()),
            Some(known) => {
                Err(format!("its {what} {name:?} has the type `{}`, not `{kind}`", known.kind))
            }
            None if all.is_empty() => Err(format!("it has no {what} {name:?}, nor any other")),
            None => {
                let names: Vec<_> = all.iter().map(|it| &*it.name).collect();
                Err(format!("it has no {what} {name:?}; it has {}", names.join(", ")))
            }
        }
    }
}
