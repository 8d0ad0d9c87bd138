//! What an engine needs in order to run inside another, or to have others run inside it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use serde::{Deserialize, Serialize};

use crate::context::DomainContext;
use crate::mail::Address;
use crate::raw::swap_cell::{Disposal, SwapCell};
use crate::runtime::{Counts, Runtime};
use crate::time::TempoMap;

/// An engine's part in a piece that is made of several.
pub struct Lodging {
    has_musical_waits: AtomicBool,
    quiet_from: AtomicU64,
    /// Audio's, for threads that have none of their own.
    tempo: SwapCell<TempoMap>,
    /// The sums over the engines inside it.
    counts: [AtomicU64; 5],
}

/// [`Counts`], as numbers that can be added up.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Tally([u64; 5]);

impl From<Counts> for Tally {
    fn from(Counts { tasks, nodes, panics, nans, late_wakes }: Counts) -> Self {
        Self([tasks as u64, nodes as u64, panics, nans, late_wakes])
    }
}

impl Tally {
    /// What is left of it when its engine has gone: the faults.
    pub fn ended(self) -> Self {
        let Self([_, _, panics, nans, late_wakes]) = self;
        Self([0, 0, panics, nans, late_wakes])
    }
}

impl Lodging {
    pub(crate) fn new(rate: u32) -> Self {
        Self {
            has_musical_waits: false.into(),
            quiet_from: u64::MAX.into(),
            tempo: SwapCell::new(TempoMap::new(rate), Disposal::Anywhere),
            counts: Default::default(),
        }
    }

    /// Whether a task has ever waited in beats or bars.
    pub fn has_musical_waits(&self) -> bool {
        self.has_musical_waits.load(Relaxed)
    }

    #[inline]
    pub(crate) fn note_musical_wait(&self) {
        if !self.has_musical_waits() {
            self.has_musical_waits.store(true, Relaxed);
        }
    }

    /// The tempo map, as audio has it.
    pub fn tempo(&self) -> TempoMap {
        TempoMap::clone(&self.tempo.load())
    }

    pub(crate) fn note_tempo(&self, map: &TempoMap) {
        self.tempo.store(map.clone());
    }

    /// Drops what its domains log from `sample` on, when another engine has taken its place.
    pub fn keep_quiet_from(&self, sample: u64) {
        self.quiet_from.store(sample, Relaxed);
    }

    pub(crate) fn is_quiet(&self) -> bool {
        DomainContext::try_current(|here| here.sample() >= self.quiet_from.load(Relaxed))
            == Some(true)
    }

    /// Counts an inner engine as `new`, where it was counted as `old`.
    pub fn recount(&self, old: Tally, new: Tally) {
        for ((count, old), new) in self.counts.iter().zip(old.0).zip(new.0) {
            count.fetch_add(new.wrapping_sub(old), Relaxed);
        }
    }

    pub(crate) fn counts(&self) -> Counts {
        let [tasks, nodes, panics, nans, late_wakes] =
            self.counts.each_ref().map(|it| it.load(Relaxed));
        Counts { tasks: tasks as usize, nodes: nodes as usize, panics, nans, late_wakes }
    }
}

impl Runtime {
    /// Gives every domain another engine's tempo map in place of its own.
    pub fn adopt_tempo(self: &Arc<Self>, map: &TempoMap) {
        self.lodging().note_tempo(map);
        for (index, _) in self.ports() {
            let mut map = map.clone();
            Address::new(self.clone(), index).post_news_anyhow(move |here| {
                map.version = here.tempo.borrow().version + 1;
                here.tempo.replace(map);
            });
        }
    }
}

impl DomainContext {
    /// Its tempo map, unless that is still at this version.
    pub fn tempo_after(&self, version: Option<u64>) -> Option<TempoMap> {
        Some(self.tempo.borrow()).filter(|map| Some(map.version) != version).map(|map| map.clone())
    }

    /// The sample on which what the present event sets off is to be heard.
    pub fn lands(&self) -> u64 {
        self.lands.get()
    }
}
