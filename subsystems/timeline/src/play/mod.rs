//! The audio task that plays a timeline.
//!
//! Each part knows the next tick of the piece on which it has work. The task sleeps until the first of those
//! or an order, and then does all that falls on that sample: first the transport and the markers, then what
//! tasks ask in answer, and last the lanes and the clips. So a task that seeks or launches on a line is
//! obeyed before anything on that line has sounded.

mod chase;
mod clock;
mod keys;
mod lanes;
mod launch;
mod lead;
mod missing;
mod obey;
mod orders;
mod placed;
mod pulse;
mod takes;
mod track;
mod voices;

use std::collections::BTreeMap;
use std::sync::Arc;

use triveni_kriya::{SampleDelay, Winner, forever, race, until};
use triveni_vruta::{Span, Task, bars, beat, beats};

use clock::Clock;
use lanes::Lanes;
use lead::Lead;
use missing::Missing;
pub use orders::{Order, Orders, TakeSource, TrackOrder};
use pulse::{Metronome, MidiClock};
use takes::Recorder;
use track::Track;

use crate::events::{Motion, News, TimelineEvent};
use crate::song::{Arrangement, split};
use crate::store::{Store, Version};
use crate::ticks::{NEVER, Tick, in_beats, ticks};

/// What the parts read while the timeline plays.
struct Stage<'a> {
    song: &'a Arrangement,
    /// The piece's tick at the arrangement's beat 0.
    origin: Tick,
    /// The loop's start and end, if playing on will reach its end.
    looped: Option<(Tick, Tick)>,
    clock: &'a Clock,
    news: &'a News,
    /// The piece's tempo, before the arrangement set any.
    first_tempo: f64,
}

struct Player {
    store: Store,
    news: News,
    /// Ends and stops again, each once its takes are in the arrangement.
    ends: News,
    version: Arc<Version>,
    clock: Clock,
    motion: Motion,
    /// The first position whose markers and changes are yet to come.
    unmarked: Tick,
    /// Where it was last sent, unless it has looped since.
    sought: Option<Tick>,
    lead: Lead,
    lanes: Lanes,
    tracks: BTreeMap<Arc<str>, Track>,
    recorders: BTreeMap<Arc<str>, Recorder>,
    /// The tasks that wait for the last samples of takes.
    shelving: Vec<Task<()>>,
    metronome: Metronome,
    midi_clock: MidiClock,
    missing: Missing,
    is_abandoned: bool,
}

pub async fn run(store: Store, version: Arc<Version>, news: News, ends: News) {
    let mut player = Player::new(store, version, news, ends);
    loop {
        player.obey();
        loop {
            SampleDelay(0).await;
            let has_obeyed = player.obey();
            let mark = player.next_mark();
            if player.clock.is_due(mark) {
                // A change of tempo starts from the task's own fraction of a sample.
                if ticks(beat()).abs_diff(mark) > 1 {
                    until(beats(in_beats(mark))).await;
                }
                player.mark(mark);
            } else if !has_obeyed {
                break;
            }
        }
        let due = player.perform();
        if player.is_over() {
            return player.halt(player.clock.now);
        }
        let tick = (due != NEVER).then(|| beats(in_beats(due)));
        let others = race(reach(player.lead.next_bar().map(bars)), player.store.orders.arrival());
        let woken = race(reach(tick), others).await;
        player.clock.read(matches!(woken, Winner::First(())).then_some(due));
    }
}

async fn reach(position: Option<Span>) {
    match position {
        Some(position) => until(position).await,
        None => forever().await,
    }
}

impl Player {
    fn new(store: Store, version: Arc<Version>, news: News, ends: News) -> Self {
        let mut player = Self {
            store,
            news,
            ends,
            version,
            clock: Clock::new(),
            motion: Motion::Standing(0),
            unmarked: 0,
            sought: None,
            lead: Lead::default(),
            lanes: Lanes::default(),
            tracks: BTreeMap::new(),
            recorders: BTreeMap::new(),
            shelving: Vec::new(),
            metronome: Metronome::default(),
            midi_clock: MidiClock::default(),
            missing: Missing::default(),
            is_abandoned: false,
        };
        player.take_stock();
        player
    }

    /// The loop's start and end, if playing on will reach its end. A seek to the end is outside it.
    fn loop_ahead(&self) -> Option<(Tick, Tick)> {
        let looped = self.version.song.looped.as_ref().map(|it| (ticks(it.start), ticks(it.end)));
        looped.filter(|&(_, end)| self.unmarked <= end && self.sought != Some(end))
    }

    /// The next tick with a marker, a change of tempo, the loop's end or the arrangement's.
    fn next_mark(&self) -> Tick {
        let Motion::Playing(origin) = self.motion else { return NEVER };
        let (song, from) = (&self.version.song, self.unmarked);
        let coming = [
            split(&song.markers, from - 1, |it| it.beat).1.first().map(|it| ticks(it.beat)),
            split(&song.tempos, from - 1, |it| it.beat).1.first().map(|it| ticks(it.beat)),
            self.loop_ahead().map(|(_, end)| end),
            Some(self.version.length).filter(|&end| end >= from),
        ];
        coming.into_iter().flatten().min().map_or(NEVER, |position| origin + position)
    }

    fn mark(&mut self, tick: Tick) {
        let Motion::Playing(origin) = self.motion else { return };
        let (song, position) = (&self.version.song, tick - origin);
        if let Some((start, _)) = self.loop_ahead().filter(|&(_, end)| end == position) {
            self.sought = None;
            return self.jump(tick, start);
        }
        let last_change = split(&song.tempos, position, |it| it.beat).0.last();
        if last_change.is_some_and(|it| ticks(it.beat) == position) {
            self.lead.take_tempo(song, position);
        }
        let coming = split(&song.markers, position - 1, |it| it.beat).1;
        for marker in coming.iter().take_while(|it| ticks(it.beat) == position) {
            self.news.tell(TimelineEvent::Marker(marker.name.clone()));
        }
        if position == self.version.length && self.loop_ahead().is_none() {
            self.cut_takes(tick);
            self.conclude(TimelineEvent::Ended);
        }
        self.unmarked = position + 1;
    }

    /// Plays what is on this sample, and gives the next tick on which there is work.
    fn perform(&mut self) -> Tick {
        let Motion::Playing(origin) = self.motion else { return NEVER };
        let (song, first_tempo) = (&self.version.song, self.lead.first_tempo());
        let (looped, clock, news) = (self.loop_ahead(), &self.clock, &self.news);
        let stage = Stage { song, origin, looped, clock, news, first_tempo };
        self.missing.name(song, &self.tracks, &self.lanes);
        self.lead.keep_bars(&stage);
        let mut due = self.midi_clock.perform(&stage).min(self.metronome.perform(&stage));
        due = due.min(self.lanes.perform(&stage));
        for track in self.tracks.values_mut() {
            due = due.min(track.perform(&stage));
        }
        due.min(self.next_mark())
    }

    /// Whether it has nothing left to play, and nothing can give it more.
    fn is_over(&self) -> bool {
        let is_played = || self.next_mark() == NEVER && self.tracks.values().all(Track::is_idle);
        self.is_abandoned && is_played()
    }
}

impl Drop for Player {
    fn drop(&mut self) {
        self.store.orders.close();
    }
}
