//! A song as sound. Channels obey their cells once a tick, and voices are mixed between ticks.

mod adlib;
mod channel;
mod envelope;
mod filter;
mod notes;
mod pitch;
mod reel;
mod voice;
mod wobble;

use triveni_nodes::{Block, Node};

use crate::course::Clock;
use crate::score::Score;
use crate::song::TrackerSong;
use adlib::Adlib;
use channel::Channel;
use voice::Voice;

/// How many notes can sound on after their channels have gone on to others.
const MOST_LINGERING: usize = 128;

#[derive(Clone)]
pub struct Player {
    song: TrackerSong,
    rate: f64,
    clock: Clock,
    sample: u64,
    next_tick: u64,
    is_over: bool,
    /// The global volume with which each lap begins, once the first has begun.
    lap_volume: Option<u8>,
    channels: Vec<Channel>,
    shared: Shared,
    adlib: Adlib,
}

/// What any channel can change.
#[derive(Clone)]
struct Shared {
    global_volume: u8,
    lingering: Vec<Voice>,
}

impl Player {
    pub fn new(song: TrackerSong) -> Self {
        let global_volume = song.score().global_volume;
        Self {
            song,
            rate: 0.0,
            clock: Clock::default(),
            sample: 0,
            next_tick: 0,
            is_over: false,
            lap_volume: None,
            channels: Vec::new(),
            shared: Shared { global_volume, lingering: Vec::new() },
            adlib: Adlib::default(),
        }
    }

    fn tick(&mut self) {
        let score = self.song.score();
        if let Some(tick) = self.clock.next(self.song.course(), self.song.is_looped) {
            if (tick.index, tick.number) == (self.song.course().again, 0) {
                self.shared.global_volume =
                    *self.lap_volume.get_or_insert(self.shared.global_volume);
            }
            let cells = score.row(tick.visit.pattern, tick.visit.row);
            for (channel, cell) in self.channels.iter_mut().zip(cells) {
                channel.tick(cell, tick, score, &mut self.shared);
            }
            self.next_tick = self.clock.time.sample(self.rate as u64);
        } else {
            (self.is_over, self.next_tick) = (true, u64::MAX);
        }
        self.shared.lingering.retain(|voice| !voice.is_over());
        let frames = (self.next_tick - self.sample) as u32;
        let level = f32::from(self.shared.global_volume) / 128.0 * score.gain;
        for voice in voices(&mut self.channels, &mut self.shared) {
            if self.is_over {
                voice.cut();
            }
            let is_heard = self.song.has(voice.channel) && !score.channels[voice.channel].muted;
            voice.tick(score, if is_heard { level } else { 0.0 }, self.rate, frames);
        }
        self.adlib.follow(&self.channels, score);
    }
}

fn voices<'a>(
    channels: &'a mut [Channel],
    shared: &'a mut Shared,
) -> impl Iterator<Item = &'a mut Voice> {
    channels.iter_mut().flat_map(|channel| &mut channel.voice).chain(&mut shared.lingering)
}

impl Shared {
    /// Lets a voice go on without its channel, in place of the quietest if there are too many.
    fn keep(&mut self, voice: Voice) {
        if self.lingering.len() < MOST_LINGERING {
            self.lingering.push(voice);
        } else if let Some(quietest) =
            self.lingering.iter_mut().min_by(|a, b| a.loudness().total_cmp(&b.loudness()))
        {
            *quietest = voice;
        }
    }
}

impl Node for Player {
    fn channels(&self, _inputs: usize) -> usize {
        2
    }

    fn start(&mut self, rate: f64, _inputs: usize) {
        let score: &Score = self.song.score();
        self.rate = rate.max(1.0);
        self.channels = (0..score.channels.len()).map(|n| Channel::new(n, score)).collect();
        self.adlib = Adlib::for_score(score, self.rate);
    }

    fn process(&mut self, block: &mut Block<'_>) {
        let mut outputs = block.channels().map(|(_, output)| output);
        let (Some(mut left), Some(mut right)) = (outputs.next(), outputs.next()) else { return };
        while !left.is_empty() {
            while self.sample >= self.next_tick {
                self.tick();
            }
            let frames = (self.next_tick - self.sample).min(left.len() as u64) as usize;
            let (now_left, now_right);
            (now_left, left) = left.split_at_mut(frames);
            (now_right, right) = right.split_at_mut(frames);
            for voice in voices(&mut self.channels, &mut self.shared) {
                voice.mix(self.song.score(), now_left, now_right);
            }
            self.adlib.mix(now_left, now_right);
            self.sample += frames as u64;
        }
    }

    fn is_finished(&self) -> bool {
        let playing = self.channels.iter().flat_map(|channel| &channel.voice);
        self.is_over && playing.chain(&self.shared.lingering).all(Voice::is_over)
    }
}
