//! Tracks, their cells and their takes.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Clip, Unknown, is_default};

/// What a new take does to the earlier takes that it overlaps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TakeMode {
    /// It removes them.
    Replace,
    /// It sounds with them.
    Overdub,
    /// It mutes them, and [`ClipTrack::choose_take`] brings one back.
    Stack,
}

/// One part: its clips in the arrangement, and its column of the grid.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ClipTrack {
    /// What its instrument, its bus and its launches are given by.
    pub name: String,
    /// In any order. Those that overlap sound together.
    #[serde(default)]
    pub clips: Vec<Clip>,
    /// The clips that can be launched, by row.
    #[serde(default, skip_serializing_if = "is_default")]
    pub cells: BTreeMap<usize, Clip>,
    /// A muted track is silent.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_muted: bool,
    /// If any track is soloed, those that are not are silent.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_soloed: bool,
    #[serde(flatten)]
    unknown: Unknown,
}

impl ClipTrack {
    pub(super) fn new(name: &str) -> Self {
        let (clips, cells, unknown) = Default::default();
        Self { name: name.into(), clips, cells, is_muted: false, is_soloed: false, unknown }
    }

    /// Adds a clip to the arrangement.
    pub fn add(&mut self, clip: Clip) -> &mut Self {
        self.clips.push(clip);
        self
    }

    /// Puts a clip in a row of the grid.
    pub fn cell(&mut self, row: usize, clip: Clip) -> &mut Self {
        self.cells.insert(row, clip);
        self
    }

    /// Adds a clip as its newest take.
    pub fn add_take(&mut self, mut clip: Clip, mode: TakeMode) -> &mut Self {
        let last = self.clips.iter().filter_map(|it| it.take).max();
        let number = last.unwrap_or(0).saturating_add(1);
        self.clips.retain(|it| mode != TakeMode::Replace || !is_rival(it, &clip));
        clip.take = Some(number);
        self.add(clip);
        if mode == TakeMode::Stack { self.choose_take(number) } else { self }
    }

    /// Has this take sound, and mutes the takes that it overlaps. With no such take, nothing changes.
    pub fn choose_take(&mut self, number: u32) -> &mut Self {
        if let Some(chosen) = self.clips.iter().find(|it| it.take == Some(number)).cloned() {
            for clip in self.clips.iter_mut().filter(|it| is_rival(it, &chosen)) {
                clip.is_muted = clip.take != chosen.take;
            }
        }
        self
    }

    /// Removes a take. If that leaves only muted takes in its place, the newest of them is chosen.
    pub fn remove_take(&mut self, number: u32) -> &mut Self {
        let Some(place) = self.clips.iter().position(|it| it.take == Some(number)) else {
            return self;
        };
        let gone = self.clips.remove(place);
        let rivals = || self.clips.iter().filter(|it| is_rival(it, &gone));
        match rivals().filter_map(|it| it.take).max() {
            Some(newest) if rivals().all(|it| it.is_muted) => self.choose_take(newest),
            _ => self,
        }
    }

    pub(crate) fn all_clips(&self) -> impl Iterator<Item = &Clip> {
        self.clips.iter().chain(self.cells.values())
    }
}

fn is_rival(clip: &Clip, take: &Clip) -> bool {
    let end = |clip: &Clip| clip.start + clip.length - 1e-6;
    clip.take.is_some() && clip.start < end(take) && take.start < end(clip)
}
