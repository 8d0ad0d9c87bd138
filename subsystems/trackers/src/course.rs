//! The rows of a song in the order in which they are played, and the time of every tick.

use std::collections::HashMap;

use crate::effect::{Effect, Memory, Turn};
use crate::score::{Order, Score, TrackerFormat};

/// Loops inside loops can go on for years.
pub const MOST_ROWS: usize = 1 << 16;
const GRID: u64 = 48_000;
const FRACTION: u32 = 16;
/// A song's time counts in these parts of a second.
const SECOND: u64 = GRID << FRACTION;

/// A time in a song, or a length. It is whole, so it cannot drift.
#[derive(Clone, Copy, Default)]
pub struct SongTime(u64);

impl SongTime {
    pub fn seconds(self) -> f64 {
        self.0 as f64 / SECOND as f64
    }

    /// The sample that it falls in.
    pub fn sample(self, rate: u64) -> u64 {
        (u128::from(self.0) * u128::from(rate) / u128::from(SECOND)) as u64
    }
}

/// One playing of a row.
#[derive(Clone, Copy, Default)]
pub struct Visit {
    pub order: usize,
    pub pattern: usize,
    pub row: usize,
    pub speed: u32,
    /// More than `speed`, if the row is delayed.
    pub ticks: u32,
    pub start: SongTime,
    pub length: SongTime,
    first_tempo: u16,
    tempo: u16,
    tempo_slide: i8,
}

impl Visit {
    fn tempo_at(&self, tick: u32) -> u16 {
        match self.tempo_slide {
            _ if tick == 0 => self.first_tempo,
            0 => self.tempo,
            step => (i32::from(self.tempo) + i32::from(step) * tick as i32).clamp(32, 255) as u16,
        }
    }

    fn length_of(&self, tick: u32, format: TrackerFormat) -> u64 {
        let twice_tempo = 2 * u64::from(self.tempo_at(tick));
        match format {
            TrackerFormat::Mad => (5 * SECOND).div_ceil(twice_tempo),
            // Other players drop the fraction of a sample. Doing so at one rate keeps step with
            // them there, and gives a song the same length at every rate.
            _ => (5 * GRID / twice_tempo) << FRACTION,
        }
    }
}

pub struct Course {
    pub visits: Vec<Visit>,
    /// The visit that follows the last, if the song is looped.
    pub again: usize,
    format: TrackerFormat,
    pub length: SongTime,
}

/// A channel's pattern loop.
#[derive(Clone, Copy, Default)]
struct Bracket {
    row: usize,
    left: u8,
}

/// Where a row's commands say to go next.
#[derive(Default)]
struct Exit {
    order: Option<usize>,
    row: Option<usize>,
    back: Option<usize>,
}

impl Course {
    /// Follows the song until it ends, or comes to a row that it has played.
    pub fn of(score: &Score) -> Self {
        let (mut visits, mut seen) = (Vec::new(), HashMap::new());
        let mut channels = vec![(Memory::default(), Bracket::default()); score.channels.len()];
        let (mut order, mut row, mut time) = (0, 0, 0);
        let (mut speed, mut tempo) = (u32::from(score.speed), score.tempo);
        let mut again = None;
        while visits.len() < MOST_ROWS {
            let pattern = match score.orders.get(order) {
                Some(&Order::Pattern(n)) if usize::from(n) < score.patterns.len() => n.into(),
                None | Some(Order::End) => break,
                Some(_) => {
                    order += 1;
                    continue;
                }
            };
            let rows = Vec::len(&score.patterns[pattern]);
            row = if row < rows { row } else { 0 };
            let is_looping = channels.iter().any(|(_, bracket)| bracket.left > 0);
            let first = *seen.entry((order, row)).or_insert(visits.len());
            if first < visits.len() && !is_looping {
                again = Some(first);
                break;
            }
            let start = SongTime(time);
            let mut visit = Visit { order, pattern, row, speed, tempo, start, ..Visit::default() };
            let exit = obey(&mut visit, &mut channels, score);
            visit.first_tempo = if score.dialect.protracker { tempo } else { visit.tempo };
            visit.length.0 = (0..visit.ticks).map(|tick| visit.length_of(tick, score.format)).sum();
            (speed, tempo) = (visit.speed, visit.tempo);
            if visit.tempo_slide != 0 {
                tempo = visit.tempo_at(visit.ticks - 1);
            }
            time += visit.length.0;
            visits.push(visit);

            let leaves = exit.order.is_some() || exit.row.is_some();
            match exit.back {
                Some(back) if !leaves || score.format == TrackerFormat::It => row = back,
                _ if leaves || row + 1 >= rows => {
                    (order, row) = (exit.order.unwrap_or(order + 1), exit.row.unwrap_or(0));
                    channels.iter_mut().for_each(|(_, bracket)| *bracket = Bracket::default());
                }
                _ => row += 1,
            }
        }
        let again = again.or_else(|| seen.get(&(score.restart, 0)).copied()).unwrap_or(0);
        Self { visits, again, format: score.format, length: SongTime(time) }
    }
}

/// Applies a row's commands to its timing.
fn obey(visit: &mut Visit, channels: &mut [(Memory, Bracket)], score: &Score) -> Exit {
    let is_scream = matches!(score.format, TrackerFormat::S3m | TrackerFormat::It);
    let (mut exit, mut repeats, mut extra) = (Exit::default(), None, 0);
    for (cell, (memory, bracket)) in score.row(visit.pattern, visit.row).zip(channels) {
        let [_, Effect::Course(turn), _] = memory.decode(cell, score) else { continue };
        match turn {
            Turn::Speed(speed) => visit.speed = speed.into(),
            Turn::Tempo(tempo) => visit.tempo = tempo.into(),
            Turn::TempoSlide(step) => visit.tempo_slide = step,
            Turn::Jump(order) => {
                exit.order = Some(order.into());
                // In ProTracker and FastTracker, it undoes a break to its left.
                exit.row = exit.row.filter(|_| is_scream || score.format == TrackerFormat::Mad);
            }
            Turn::Break(row) => exit.row = Some(row.into()),
            Turn::LoopStart => bracket.row = visit.row,
            Turn::Loop(times) => {
                bracket.left = if bracket.left == 0 { times } else { bracket.left - 1 };
                if bracket.left > 0 {
                    exit.back = Some(bracket.row);
                } else if is_scream {
                    bracket.row = visit.row + 1;
                }
            }
            Turn::RowDelay(_) if is_scream && repeats.is_some() => {}
            Turn::RowDelay(rows) => repeats = Some(u32::from(rows)),
            Turn::TickDelay(ticks) => extra += u32::from(ticks),
        }
    }
    visit.ticks = visit.speed * (1 + repeats.unwrap_or(0)) + extra;
    exit
}

/// A place on a course.
#[derive(Clone, Default)]
pub struct Clock {
    visit: usize,
    tick: u32,
    /// When the next tick begins.
    pub time: SongTime,
}

#[derive(Clone, Copy)]
pub struct Tick<'a> {
    pub visit: &'a Visit,
    /// Which of the course's visits that is.
    pub index: usize,
    /// Counted from the row's start.
    pub number: u32,
    pub start: SongTime,
}

impl Clock {
    pub fn next<'a>(&mut self, course: &'a Course, looped: bool) -> Option<Tick<'a>> {
        if looped && self.visit == course.visits.len() {
            self.visit = course.again;
        }
        let visit = course.visits.get(self.visit)?;
        let tick = Tick { visit, index: self.visit, number: self.tick, start: self.time };
        self.time.0 += visit.length_of(self.tick, course.format);
        self.tick += 1;
        if self.tick == visit.ticks {
            (self.visit, self.tick) = (self.visit + 1, 0);
        }
        Some(tick)
    }
}
