//! One track, as it plays.

use std::sync::Arc;

use triveni_input::Instrument;
use triveni_nodes::Bus;

use super::Stage;
use super::keys::Keys;
use super::launch::Launcher;
use super::placed::Placed;
use super::voices::Voices;
use crate::events::{News, TimelineEvent};
use crate::song::ClipTrack;
use crate::ticks::{NEVER, Tick, ticks};

pub struct Track {
    name: Arc<str>,
    /// Its place in the arrangement, if it has one.
    place: Option<usize>,
    is_heard: bool,
    pub keys: Keys,
    voices: Voices,
    launcher: Launcher,
    /// The places of its arranged clips that are active, which holds until `boundary`.
    active: Vec<usize>,
    boundary: Tick,
    /// The first tick that it has not played.
    unplayed: Tick,
    due: Tick,
    is_edited: bool,
    /// Whether its clips are about to be entered in their middle.
    has_jumped: bool,
}

impl Track {
    pub fn new(name: Arc<str>) -> Self {
        let (keys, voices, launcher, active) = Default::default();
        Self {
            name,
            place: None,
            is_heard: false,
            keys,
            voices,
            launcher,
            active,
            boundary: 0,
            unplayed: 0,
            due: NEVER,
            is_edited: false,
            has_jumped: false,
        }
    }

    /// Whether it plays nothing, and waits for no launch.
    pub fn is_idle(&self) -> bool {
        let is_launched = self.launcher.live.is_some() || self.launcher.pending.is_some();
        !is_launched && self.keys.is_idle() && self.voices.is_idle()
    }

    pub fn is_needed(&self) -> bool {
        self.place.is_some() || self.keys.was_given || self.voices.bus.is_some() || !self.is_idle()
    }

    pub fn edited(&mut self, place: Option<usize>, is_heard: bool, earliest: Tick) {
        (self.place, self.is_heard, self.is_edited, self.boundary) = (place, is_heard, true, 0);
        self.wake(earliest);
    }

    pub fn play_on(&mut self, instrument: Box<dyn Instrument>, earliest: Tick) {
        self.keys.play_on(instrument);
        self.wake(earliest);
    }

    fn wake(&mut self, earliest: Tick) {
        self.due = self.due.min(self.unplayed.max(earliest));
    }

    /// Sounds that are playing stay where they are.
    pub fn play_into(&mut self, bus: Bus) {
        self.voices.bus = Some(bus);
    }

    pub fn launch(&mut self, line: Tick, row: Option<usize>) {
        self.launcher.pending = Some((line, row));
        self.due = self.due.min(line);
    }

    pub fn move_launch(&mut self, line: Tick) {
        if let Some((_, row)) = self.launcher.pending {
            self.launch(line, row);
        }
    }

    pub fn jump(&mut self, at: Tick) {
        if self.launcher.live.is_none() {
            self.keys.release();
            (self.unplayed, self.due, self.boundary, self.has_jumped) = (at, at, 0, true);
        }
    }

    pub fn stop(&mut self, news: &News) {
        self.keys.release();
        self.voices.stop();
        if std::mem::take(&mut self.launcher).live.is_some() {
            news.tell(TimelineEvent::Launched(self.name.clone(), None));
        }
    }

    pub fn perform(&mut self, stage: &Stage<'_>) -> Tick {
        while stage.clock.is_due(self.due) {
            self.step(self.due, stage);
        }
        self.due
    }

    fn step(&mut self, at: Tick, stage: &Stage<'_>) {
        let track = self.place.map(|place| &stage.song.tracks[place]);
        if self.launcher.advance(track, at) {
            self.keys.release();
            (self.unplayed, self.boundary, self.has_jumped) = (at, 0, true);
            let row = self.launcher.live.map(|(row, _)| row);
            stage.news.tell(TimelineEvent::Launched(self.name.clone(), row));
        }
        let clips = self.clips(track, at, stage.origin);
        if std::mem::take(&mut self.is_edited) {
            self.keys.revise(&clips);
        }
        self.keys.lift_due(at);
        self.keys.leave_all_but(&clips);
        let has_jumped = std::mem::take(&mut self.has_jumped);
        for clip in clips.iter().filter(|_| at >= self.unplayed) {
            self.keys.enter(clip, at, has_jumped);
            self.keys.play(clip, at);
        }
        self.unplayed = self.unplayed.max(at + 1);
        let sounds = self.voices.play(&clips, at, self.launcher.live.is_some(), stage);
        self.due =
            sounds.min(self.keys.next(&clips, at)).min(self.boundary).min(self.launcher.next());
    }

    /// The clips that sound on this tick.
    fn clips<'a>(
        &mut self,
        track: Option<&'a ClipTrack>,
        at: Tick,
        origin: Tick,
    ) -> Vec<Placed<'a>> {
        let Some(track) = track else {
            self.boundary = NEVER;
            return Vec::new();
        };
        let arranged = |place: usize| {
            let clip = &track.clips[place];
            Placed { clip, begins: origin + ticks(clip.start) }
        };
        let mut clips = if let Some((row, begins)) = self.launcher.live {
            let cell = Placed { clip: &track.cells[&row], begins };
            self.boundary = cell.ends();
            vec![cell]
        } else {
            if self.boundary <= at {
                self.boundary = NEVER;
                self.active.clear();
                for (place, clip) in (0..track.clips.len()).map(arranged).enumerate() {
                    let edge = [clip.begins, clip.ends()].into_iter().find(|&edge| edge > at);
                    self.boundary = self.boundary.min(edge.unwrap_or(NEVER));
                    self.active.extend((clip.begins..clip.ends()).contains(&at).then_some(place));
                }
            }
            self.active.iter().copied().map(arranged).collect()
        };
        clips.retain(|it| self.is_heard && !it.clip.is_muted);
        clips
    }
}
