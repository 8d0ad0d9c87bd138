//! A plugin's parameters, as `Param`s.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

use triveni_nodes::{Param, param};
use triveni_vruta::Address;

use crate::ParamInfo;

pub struct Knob {
    pub info: ParamInfo,
    pub param: Param,
    /// The bits of the value that the plugin is known to have. Only the audio domain writes them.
    told: AtomicU32,
}

impl Knob {
    pub fn told(&self) -> f32 {
        f32::from_bits(self.told.load(SeqCst))
    }

    pub fn tell(&self, value: f32) {
        self.told.store(value.to_bits(), SeqCst);
    }
}

/// A change that the plugin has made to one of its own parameters.
pub struct Turn {
    pub index: usize,
    pub from: f32,
    pub to: f32,
}

pub struct Knobs {
    pub audio: Address,
    pub list: Vec<Knob>,
    /// Each id with its place in the list, in order.
    by_id: Vec<(u32, usize)>,
}

impl Knobs {
    #[track_caller]
    pub fn new(audio: Address, infos: &[ParamInfo]) -> Self {
        let knob = |info: &ParamInfo| Knob {
            info: info.clone(),
            param: param(info.initial as f32),
            told: (info.initial as f32).to_bits().into(),
        };
        let mut by_id: Vec<_> = infos.iter().map(|info| info.id).zip(0..).collect();
        by_id.sort_unstable();
        Self { audio, list: infos.iter().map(knob).collect(), by_id }
    }

    pub fn index_of(&self, id: u32) -> Option<usize> {
        self.by_id.binary_search_by_key(&id, |known| known.0).ok().map(|at| self.by_id[at].1)
    }

    pub fn named(&self, name: &str) -> Option<&Knob> {
        self.list.iter().find(|knob| knob.info.name.eq_ignore_ascii_case(name))
    }

    /// Has the `Param`s follow the plugin from the next quantum, unless the piece has moved them since.
    pub fn follow(self: &Arc<Self>, turns: Vec<Turn>) {
        if turns.is_empty() {
            return;
        }
        let knobs = self.clone();
        self.audio.tidy(move |_| {
            for Turn { index, from, to } in turns {
                let knob = &knobs.list[index];
                let is_unmoved = knob.told() == from && knob.param.get() == from;
                if to.is_finite() && (is_unmoved || knob.info.is_read_only) {
                    knob.tell(to);
                    knob.param.set(to);
                }
            }
        });
    }
}
