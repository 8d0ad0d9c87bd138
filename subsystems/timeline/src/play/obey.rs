//! Acting on orders.

use std::sync::Arc;

use triveni_vruta::{AUDIO, spawn};

use super::takes::Recorder;
use super::track::Track;
use super::{Order, Player, TrackOrder};
use crate::error::warn;
use crate::events::{Motion, TimelineEvent};
use crate::song::{ClipTrack, LaunchGrid};
use crate::store::Version;
use crate::ticks::{Tick, in_beats};

impl Player {
    /// Says whether there were any orders.
    pub(super) fn obey(&mut self) -> bool {
        let mut were_any = false;
        while let Some((sent, order)) = self.store.orders.take() {
            let at = self.clock.settle(sent);
            were_any = true;
            match order {
                Order::Edit(version) if version.number > self.version.number => self.swap(version),
                Order::Edit(_) => {}
                Order::Play => self.play(at),
                Order::Stop => self.stop(at),
                Order::Seek(position) => self.seek(at, position),
                Order::LaunchRow(row) => {
                    let version = self.version.clone();
                    for track in &version.song.tracks {
                        self.launch(at, track, Some(row));
                    }
                }
                Order::Track(name, order) => self.obey_for_track(at, name, order),
                Order::Bind(target, param) => {
                    self.lanes.bind([(target, param)], &self.version.song)
                }
                Order::Attach(name, params) => {
                    self.missing.attached.insert(name);
                    self.lanes.bind(params, &self.version.song);
                }
                Order::Metronome(bus) => self.metronome.play_into(bus),
                Order::Clock(out) => self.midi_clock.send_to(out),
                Order::Abandon => self.is_abandoned = true,
            }
        }
        were_any
    }

    fn obey_for_track(&mut self, at: Tick, name: Arc<str>, order: TrackOrder) {
        match order {
            TrackOrder::Instrument(instrument) => {
                let earliest = self.clock.earliest;
                self.track(&name).play_on(instrument, earliest);
            }
            TrackOrder::Bus(bus) => self.track(&name).play_into(bus),
            TrackOrder::Launch(row) => {
                match self.version.clone().song.tracks.iter().find(|it| it.name == *name) {
                    Some(track) => self.launch(at, track, row),
                    None => warn(format_args!("the timeline has no track {name:?} to launch on")),
                }
            }
            TrackOrder::Record(source) => {
                if let Some(mut old) = self.recorders.remove(&name) {
                    self.shelving.extend(old.finish(at));
                    old.release().for_each(|message| self.track(&name).keys.send(&message));
                }
                if let Some((source, mode)) = source {
                    let (store, news) = (self.store.clone(), self.news.clone());
                    let mut recorder = Recorder::new(name.clone(), source, mode, store, news);
                    recorder.turn(at, self.motion, &self.clock);
                    self.recorders.insert(name, recorder);
                }
            }
            TrackOrder::Hear(message) => {
                if let Some(recorder) = self.recorders.get_mut(&name) {
                    recorder.hear(at, &message);
                    self.track(&name).keys.send(&message);
                }
            }
        }
    }

    /// A track is kept while the arrangement lacks it, for its instrument and its bus.
    fn track(&mut self, name: &str) -> &mut Track {
        let name = Arc::<str>::from(name);
        self.tracks.entry(name.clone()).or_insert_with(|| Track::new(name))
    }

    fn swap(&mut self, version: Arc<Version>) {
        let old = std::mem::replace(&mut self.version, version);
        self.take_stock();
        if let Motion::Playing(origin) = self.motion {
            self.unmarked = self.unmarked.max(self.clock.earliest - origin);
            if old.song.tempos != self.version.song.tempos {
                self.lead.take_tempo(&self.version.song, (self.clock.now - origin).max(0));
            }
        }
    }

    /// Has every part look at the arrangement again.
    pub(super) fn take_stock(&mut self) {
        let version = self.version.clone();
        let (song, earliest) = (&version.song, self.clock.earliest);
        self.tracks.values_mut().for_each(|track| track.edited(None, false, earliest));
        let has_solo = song.tracks.iter().any(|it| it.is_soloed);
        for (place, track) in song.tracks.iter().enumerate() {
            let is_heard = !track.is_muted && track.is_soloed == has_solo;
            self.track(&track.name).edited(Some(place), is_heard, earliest);
        }
        self.tracks.retain(|_, track| track.is_needed());
        self.lanes.edited(song);
        self.missing.look_again();
    }

    fn play(&mut self, at: Tick) {
        if let Motion::Standing(position) = self.motion {
            // A marker on which it was stopped has been told already.
            let unmarked = self.unmarked.max(position);
            self.jump(at, position);
            self.unmarked = unmarked;
        }
    }

    fn stop(&mut self, at: Tick) {
        if let Motion::Playing(origin) = self.motion {
            self.lanes.hold(at - origin);
            self.halt(at);
            self.conclude(TimelineEvent::Stopped);
        }
    }

    /// Tells of an end at once, and tells `Timeline::ended` when the takes before it are on their tracks.
    pub(super) fn conclude(&mut self, event: TimelineEvent) {
        self.news.tell(event.clone());
        self.shelving.retain(|it| !it.is_finished());
        if self.shelving.is_empty() {
            return self.ends.tell(event);
        }
        let (takes, ends) = (std::mem::take(&mut self.shelving), self.ends.clone());
        self.shelving.push(spawn(AUDIO, async move {
            for take in takes {
                _ = take.await;
            }
            ends.tell(event);
        }));
    }

    /// Lets go of all that plays.
    pub(super) fn halt(&mut self, at: Tick) {
        let Motion::Playing(origin) = self.motion else { return };
        let position = (at - origin).max(0);
        self.tracks.values_mut().for_each(|track| track.stop(&self.news));
        self.lead.stop(&self.version.song, position);
        self.midi_clock.stop();
        self.turn(at, Motion::Standing(position));
    }

    fn seek(&mut self, at: Tick, position: Tick) {
        self.sought = Some(position);
        if let Motion::Standing(_) = self.motion {
            self.unmarked = position;
            return self.turn(at, Motion::Standing(position));
        }
        self.jump(at, position);
        let line = self.launch_line(at);
        self.tracks.values_mut().for_each(|track| track.move_launch(line));
    }

    /// Plays on from `position`, on the piece's tick `at`.
    pub(super) fn jump(&mut self, at: Tick, position: Tick) {
        self.turn(at, Motion::Playing(at - position));
        self.unmarked = position;
        self.lead.take_tempo(&self.version.song, position);
        self.lanes.jump(at);
        self.tracks.values_mut().for_each(|track| track.jump(at));
        self.metronome.jump(at);
        self.midi_clock.jump(at);
        self.news.tell(TimelineEvent::Jumped(in_beats(position)));
    }

    fn turn(&mut self, at: Tick, motion: Motion) {
        self.motion = motion;
        self.news.moved(motion);
        self.cut_takes(at);
    }

    pub(super) fn cut_takes(&mut self, at: Tick) {
        self.shelving.retain(|it| !it.is_finished());
        for recorder in self.recorders.values_mut() {
            self.shelving.extend(recorder.turn(at, self.motion, &self.clock));
        }
    }

    fn launch(&mut self, at: Tick, track: &ClipTrack, row: Option<usize>) {
        match row {
            Some(row) if track.cells.contains_key(&row) => self.play(at),
            None if matches!(self.motion, Motion::Playing(_)) => {}
            _ => return,
        }
        let line = self.launch_line(at);
        self.track(&track.name).launch(line, row);
    }

    /// The first line of the launch grid that is on this sample or later.
    fn launch_line(&self, at: Tick) -> Tick {
        let Motion::Playing(origin) = self.motion else { return at };
        let (song, looped) = (&self.version.song, self.loop_ahead());
        let after = |from: Tick| from + song.to_line(song.launch_grid, from - origin, 0, looped);
        let line = after(self.clock.earliest.min(at).max(origin));
        if line < at
            && self.clock.is_on_this_sample(line)
            && song.launch_grid != LaunchGrid::Immediate
        {
            line
        } else {
            after(at.max(origin))
        }
    }
}
