//! An engine's controls, as any thread can see them.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use serde::{Deserialize, Serialize};
use triveni_nodes::Param;
use triveni_vruta::{Address, AppendList, SwapCell};

use super::{ControlKind, ControlValue, MidiBinding, Setup};
use crate::Switchboard;

/// The most controls that a piece can have.
pub const MOST_CONTROLS: usize = 4096;

/// A control as it stands, for a host to show or to keep.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ControlInfo {
    /// Its name.
    pub name: Arc<str>,
    /// Its kind, with its range or its options.
    pub kind: ControlKind,
    /// The value that the piece gave it to begin with.
    pub default: ControlValue,
    /// Its value. For a number that is being smoothed, this is where it is going.
    pub value: ControlValue,
    /// The knob or key that plays it.
    pub binding: Option<MidiBinding>,
    /// Whether the next knob or key that moves will be bound to it.
    pub is_learning: bool,
}

pub(crate) struct Controls {
    pub(super) setup: Setup,
    pub(super) all: AppendList<Arc<Entry>>,
}

pub struct Entry {
    pub name: Arc<str>,
    pub kind: ControlKind,
    pub default: ControlValue,
    pub first: State,
    /// The signal of a number or a switch.
    pub param: Option<Param>,
    pub input: Address,
    /// The desk's copy of the state, for threads outside the domains.
    pub shown: SwapCell<State>,
    /// The sample from which `param` is no longer on its way to the shown value.
    pub settles_at: AtomicU64,
}

#[derive(Clone)]
pub struct State {
    pub value: ControlValue,
    pub binding: Option<MidiBinding>,
    pub is_learning: bool,
}

impl Controls {
    pub fn new(setup: Setup) -> Self {
        Self { setup, all: AppendList::default() }
    }

    pub(super) fn find(&self, name: &str) -> Option<&Arc<Entry>> {
        self.all.iter().find(|entry| &*entry.name == name)
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.all.iter().map(|entry| entry.name.to_string()).collect()
    }
}

impl Entry {
    /// `sample` is one that audio has rendered.
    pub fn describe(&self, sample: u64) -> ControlInfo {
        let State { mut value, binding, is_learning } = State::clone(&self.shown.load());
        // The piece can move a number's parameter without a word to the desk.
        if let (ControlKind::Number(_), Some(param)) = (&self.kind, &self.param)
            && sample >= self.settles_at.load(Relaxed)
        {
            value = self.kind.limit(param.get().into());
        }
        let (name, kind, default) = (self.name.clone(), self.kind.clone(), self.default.clone());
        ControlInfo { name, kind, default, value, binding, is_learning }
    }
}

impl Switchboard {
    /// Every control, oldest first. Audio has rendered up to `sample`.
    pub fn controls(&self, sample: u64) -> Vec<ControlInfo> {
        self.controls.all.iter().map(|entry| entry.describe(sample)).collect()
    }
}
