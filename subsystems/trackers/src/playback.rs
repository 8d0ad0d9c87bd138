//! Playing a module, and following it.

use std::fmt;

use triveni_kriya::{Broadcast, Receiver, SampleDelay};
use triveni_nodes::{Bus, NodeHandle, Signal, dc};
use triveni_vruta::{AUDIO, Task, now, secs, set_tempo, spawn, transaction};

use crate::events::{Reader, TrackerEvent, TrackerNote, TrackerRow};
use crate::player::Player;
use crate::song::TrackerSong;

/// How many events a follower can be behind.
const UNREAD: usize = 4096;
const ROWS_TO_A_BEAT: f64 = 4.0;

/// A module that is being played or followed. Dropping this stops nothing.
pub struct TrackerPlayback {
    task: Task<()>,
    sound: Option<NodeHandle>,
    /// Only the task keeps the channel open.
    events: Receiver<TrackerEvent>,
}

impl TrackerSong {
    /// Its sound, in stereo, from the start. It ends with the song.
    #[track_caller]
    pub fn signal(&self) -> Signal {
        dc(0.0) >> Player::new(self.clone())
    }

    /// Plays it from now, to the output.
    #[track_caller]
    pub fn play(&self) -> TrackerPlayback {
        self.with_sound(|| self.signal().play())
    }

    /// Plays it from now, into a bus of two channels.
    #[track_caller]
    pub fn play_to(&self, bus: &Bus) -> TrackerPlayback {
        self.with_sound(|| self.signal().to(bus).play())
    }

    /// Its events from now, with no sound. They are on the very samples of a [`signal`](Self::signal) or
    /// a [`play`](Self::play) that starts in the same instant, so each task can have a follower of its own.
    #[track_caller]
    pub fn follow(&self) -> TrackerPlayback {
        let channel = Broadcast::with_capacity(UNREAD);
        let events = channel.subscribe();
        TrackerPlayback { task: spawn(AUDIO, tell(self.clone(), channel)), sound: None, events }
    }

    #[track_caller]
    fn with_sound(&self, start: impl FnOnce() -> NodeHandle) -> TrackerPlayback {
        transaction(|| TrackerPlayback { sound: Some(start()), ..self.follow() })
    }
}

async fn tell(song: TrackerSong, channel: Broadcast<TrackerEvent>) {
    let rate = (now() + secs(1.0)).samples() - now().samples();
    let (mut reader, mut events) = (Reader::new(song.score()), Vec::new());
    let (mut reached, mut row_length) = (0, 0.0);
    loop {
        let time = reader.tick(&song, &mut events);
        if time.is_some() && events.is_empty() {
            continue;
        }
        let sample = time.unwrap_or(reader.clock.time).sample(rate);
        if sample > reached {
            SampleDelay(sample - std::mem::replace(&mut reached, sample)).await;
        }
        if time.is_none() {
            return;
        }
        for event in events.drain(..) {
            if let TrackerEvent::Row(row) = event
                && song.leads
                && row.length != std::mem::replace(&mut row_length, row.length)
            {
                set_tempo(60.0 / (ROWS_TO_A_BEAT * row.length));
            }
            channel.send(event);
        }
    }
}

impl TrackerPlayback {
    /// Waits, in any domain, for the song's next event. It gives `None` once the song is over.
    #[expect(clippy::should_implement_trait, reason = "this is the asynchronous counterpart")]
    pub fn next(&mut self) -> impl Future<Output = Option<TrackerEvent>> + Unpin {
        self.events.next()
    }

    /// Waits for the next row, and passes over the notes before it.
    pub async fn next_row(&mut self) -> Option<TrackerRow> {
        loop {
            if let TrackerEvent::Row(row) = self.next().await? {
                return Some(row);
            }
        }
    }

    /// Waits for the next note, and passes over the rows before it.
    pub async fn next_note(&mut self) -> Option<TrackerNote> {
        loop {
            if let TrackerEvent::Note(note) = self.next().await? {
                return Some(note);
            }
        }
    }

    /// The events that have happened since the last were taken, for a task that draws frames.
    pub fn drain(&mut self) -> impl Iterator<Item = TrackerEvent> {
        self.events.drain()
    }

    /// Waits for the song's end.
    pub async fn ended(self) {
        _ = self.task.await;
    }

    /// Fades its sound out, and ends its events.
    pub fn stop(&self) {
        self.task.cancel();
        self.sound.iter().for_each(NodeHandle::stop);
    }
}

impl fmt::Debug for TrackerPlayback {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.task.fmt(f)
    }
}
