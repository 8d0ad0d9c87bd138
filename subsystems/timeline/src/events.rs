//! What a timeline tells the tasks that follow it.

use std::collections::VecDeque;
use std::sync::Arc;

use triveni_kriya::{Broadcast, Latest, Receiver, until};
use triveni_vruta::{Time, beat, now};

use crate::ticks::{Tick, in_beats};

/// How many events and moves the other domains can be behind audio.
const REMEMBERED: usize = 32;

/// Something that has happened on a [`Timeline`](crate::Timeline).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum TimelineEvent {
    /// It plays on from this beat: it has been started, has been sent there, or has looped.
    Jumped(f64),
    /// It has reached a marker.
    Marker(Arc<str>),
    /// The track with this name has begun the cell in this row, or with `None` is back with the arrangement.
    Launched(Arc<str>, Option<usize>),
    /// The track with this name has the take with this number.
    Recorded(Arc<str>, u32),
    /// It has reached the end of the arrangement, with no loop ahead. It goes on counting.
    Ended,
    /// It has been stopped.
    Stopped,
}

/// Where the timeline is.
#[derive(Clone, Copy, PartialEq)]
pub enum Motion {
    /// At this position.
    Standing(Tick),
    /// With its beat 0 on this tick of the piece.
    Playing(Tick),
}

/// Audio runs ahead of the other domains, so it leaves them its recent past too.
#[derive(Clone)]
pub struct News {
    channel: Broadcast<TimelineEvent>,
    events: Latest<VecDeque<(Time, TimelineEvent)>>,
    motions: Latest<VecDeque<(Time, Motion)>>,
}

fn remember<T: Clone + Send + Sync>(past: &Latest<VecDeque<(Time, T)>>, new: T) {
    let mut all = past.get();
    all.drain(..all.len().saturating_sub(REMEMBERED - 1));
    all.push_back((now(), new));
    past.set(all);
}

impl News {
    pub fn new() -> Self {
        let (events, motions) = (Latest::new([].into()), Latest::new([].into()));
        Self { channel: Broadcast::new(), events, motions }
    }

    pub fn tell(&self, event: TimelineEvent) {
        remember(&self.events, event.clone());
        self.channel.send(event);
    }

    pub fn moved(&self, motion: Motion) {
        remember(&self.motions, motion);
    }

    pub fn subscribe(&self) -> Receiver<TimelineEvent> {
        self.channel.subscribe()
    }

    /// As of the caller's instant.
    #[track_caller]
    pub fn motion(&self) -> Motion {
        let (all, now) = (self.motions.get(), now().samples());
        let last = all.iter().rfind(|(time, _)| time.samples() <= now);
        let oldest = all.front().filter(|_| all.len() == REMEMBERED);
        last.or(oldest).map_or(Motion::Standing(0), |&(_, motion)| motion)
    }

    #[track_caller]
    pub fn position(&self) -> f64 {
        match self.motion() {
            Motion::Standing(at) => in_beats(at),
            Motion::Playing(origin) => (beat() - in_beats(origin)).max(0.0),
        }
    }

    /// Waits for the first such event after this call, even if audio has passed it already.
    #[track_caller]
    pub fn wait<F>(&self, is_it: F) -> impl Future<Output = bool> + Send + use<F>
    where
        F: Fn(&TimelineEvent) -> bool + Send,
    {
        let (mut coming, now) = (self.subscribe(), now().samples());
        let passed = self.events.get().into_iter().find(|it| it.0.samples() > now && is_it(&it.1));
        async move {
            if let Some((time, _)) = passed {
                until(time).await;
                return true;
            }
            while let Some(event) = coming.next().await {
                if is_it(&event) {
                    return true;
                }
            }
            false
        }
    }
}
