//! The rules that an arrangement must keep to be played.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::{Arrangement, AutomationLane, Clip, ClipTrack, LaunchGrid};
use crate::error::TimelineError;
use crate::ticks::{FARTHEST, SHORTEST};

pub const BPM: RangeInclusive<f64> = 1.0..=1000.0;
const BEATS: RangeInclusive<f64> = 0.0..=FARTHEST;
const CYCLE: RangeInclusive<f64> = SHORTEST..=FARTHEST;

type Checked = Result<(), String>;

fn within(what: &str, number: impl Into<f64>, range: RangeInclusive<f64>) -> Checked {
    let (number, (low, high)) = (number.into(), (range.start(), range.end()));
    if range.contains(&number) {
        return Ok(());
    }
    Err(format!("{what} must be from {low} to {high}, not {number:?}"))
}

fn at_most(most: usize, what: &str, count: usize) -> Checked {
    if count > most { Err(format!("there can be {most} {what}, not {count}")) } else { Ok(()) }
}

fn unique<'a>(what: &str, mut names: impl Iterator<Item = &'a String>) -> Checked {
    let mut seen = BTreeSet::new();
    let twice = names.find(|name| !seen.insert(*name));
    twice.map_or(Ok(()), |name| Err(format!("two {what} {name:?}; merge them, or rename one")))
}

/// Checks a list's length and beats, and puts it in order.
fn in_order<T>(all: &mut [T], what: &str, beat: impl Fn(&T) -> f64) -> Checked {
    at_most(1 << 16, what, all.len())?;
    let stray = all.iter().find_map(|it| within("a beat", beat(it), BEATS).err());
    all.sort_by(|a, b| beat(a).total_cmp(&beat(b)));
    stray.map_or(Ok(()), |flaw| Err(format!("among the {what}, {flaw}")))
}

impl Arrangement {
    /// Puts its lists in order, or names the first rule that it breaks.
    pub(crate) fn settle(&mut self) -> Result<(), TimelineError> {
        self.settle_timing().and_then(|()| self.settle_parts()).map_err(TimelineError::new)
    }

    fn settle_timing(&mut self) -> Checked {
        in_order(&mut self.markers, "markers", |it| it.beat)?;
        in_order(&mut self.tempos, "changes of tempo", |it| it.beat)?;
        in_order(&mut self.metres, "changes of metre", |it| it.beat)?;
        self.tempos.iter().try_for_each(|it| within("a tempo", it.bpm, BPM))?;
        for number in self.metres.iter().flat_map(|it| [it.count, it.note]) {
            within("a metre's numbers", number, 1.0..=1024.0)?;
        }
        if let Some(looped) = &self.looped {
            within("the loop's start", looped.start, BEATS)?;
            within("the loop's length", looped.end - looped.start, CYCLE)?;
        }
        match self.launch_grid {
            LaunchGrid::Immediate => Ok(()),
            LaunchGrid::Beats(beats) => within("the launch grid's beats", beats, CYCLE),
            LaunchGrid::Bars(bars) => within("the launch grid's bars", bars, 1.0..=1024.0),
        }
    }

    fn settle_parts(&mut self) -> Checked {
        at_most(256, "tracks", self.tracks.len())?;
        at_most(1024, "lanes", self.lanes.len())?;
        unique("tracks are called", self.tracks.iter().map(|it| &it.name))?;
        unique("lanes are for", self.lanes.iter().map(|it| &it.target))?;
        for track in &self.tracks {
            check_track(track).map_err(|flaw| format!("track {:?}: {flaw}", track.name))?;
        }
        self.lanes.iter_mut().try_for_each(|lane| {
            settle_lane(lane).map_err(|flaw| format!("lane {:?}: {flaw}", lane.target))
        })
    }
}

fn settle_lane(lane: &mut AutomationLane) -> Checked {
    in_order(&mut lane.points, "points", |it| it.beat)?;
    let wild = lane.points.iter().find(|it| !it.value.is_finite());
    wild.map_or(Ok(()), |it| Err(format!("the value on beat {} is {}", it.beat, it.value)))
}

fn check_track(track: &ClipTrack) -> Checked {
    at_most(4096, "clips", track.clips.len())?;
    at_most(256, "cells", track.cells.len())?;
    for clip in &track.clips {
        check_clip(clip, BEATS)
            .map_err(|flaw| format!("the clip on beat {}: {flaw}", clip.start))?;
    }
    track.cells.iter().try_for_each(|(row, clip)| {
        check_clip(clip, CYCLE).map_err(|flaw| format!("the cell in row {row}: {flaw}"))
    })
}

fn check_clip(clip: &Clip, length: RangeInclusive<f64>) -> Checked {
    clip.phrase().and_then(|phrase| phrase.flaw.clone()).map_or(Ok(()), Err)?;
    at_most(1, "of pattern, midi and sound", clip.kinds())?;
    within("its start", clip.start, BEATS)?;
    within("its length", clip.length, length)?;
    within("its offset", clip.offset, BEATS)?;
    clip.cycle.map_or(Ok(()), |cycle| within("its cycle", cycle, CYCLE))?;
    within("a fade", clip.fade_in, BEATS)?;
    within("a fade", clip.fade_out, BEATS)?;
    within("its channel", clip.channel.unwrap_or(1), 1.0..=16.0)?;
    within("its gain", clip.gain, 0.0..=1000.0)?;
    within("its rate", clip.rate, SHORTEST..=64.0)
}
