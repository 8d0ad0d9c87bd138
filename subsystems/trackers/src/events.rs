//! What a song tells the tasks that follow it.

use crate::course::{Clock, SongTime, Visit};
use crate::effect::{Effect, Effects, Memory, delay_of, glides};
use crate::score::{Cell, FULL_VOLUME, Note, Score, TrackerFormat};
use crate::song::TrackerSong;

/// Something that a [`TrackerSong`] does. A row comes first, and then its notes by channel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum TrackerEvent {
    /// A row begins.
    Row(TrackerRow),
    /// A note begins: with its row, or later if it is delayed.
    Note(TrackerNote),
    /// A cell releases, fades or cuts its channel's note.
    NoteOff {
        /// From 0.
        channel: usize,
    },
}

/// One playing of a row.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TrackerRow {
    /// Its place among the song's [`rows`](TrackerSong::rows).
    pub index: usize,
    /// Its place in the order list, from 0.
    pub order: usize,
    /// The pattern that is there.
    pub pattern: usize,
    /// Its number in the pattern, from 0.
    pub row: usize,
    /// When it begins, in seconds from the song's start, the first time round.
    pub seconds: f64,
    /// How many seconds it lasts.
    pub length: f64,
}

/// A note, as it is written.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TrackerNote {
    /// From 0.
    pub channel: usize,
    /// In semitones. 60 plays a sample at its own rate; in a `.mad` it is the cell's note.
    pub key: u8,
    /// From 1: the cell's, or else the channel's last.
    pub instrument: u8,
    /// From 0 to 1: the cell's, or else the sample's own.
    pub volume: f32,
    /// Whether the channel slides to it, instead of starting it afresh.
    pub glides: bool,
}

impl TrackerRow {
    pub(crate) fn of(index: usize, visit: &Visit) -> Self {
        let &Visit { order, pattern, row, start, length, .. } = visit;
        Self { index, order, pattern, row, seconds: start.seconds(), length: length.seconds() }
    }
}

/// Reads a song's events, tick by tick.
pub struct Reader {
    pub clock: Clock,
    columns: Vec<Column>,
}

#[derive(Clone, Default)]
struct Column {
    memory: Memory,
    effects: Effects,
    instrument: u8,
}

impl Reader {
    pub fn new(score: &Score) -> Self {
        let column =
            Column { instrument: (score.format == TrackerFormat::Mad).into(), ..Column::default() };
        Self { clock: Clock::default(), columns: vec![column; score.channels.len()] }
    }

    /// Adds the next tick's events, and says when that is.
    pub fn tick(&mut self, song: &TrackerSong, events: &mut Vec<TrackerEvent>) -> Option<SongTime> {
        let (tick, score) = (self.clock.next(song.course(), song.is_looped)?, song.score());
        if tick.number == 0 {
            events.push(TrackerEvent::Row(TrackerRow::of(tick.index, tick.visit)));
        }
        let cells = score.row(tick.visit.pattern, tick.visit.row);
        for (channel, (column, cell)) in self.columns.iter_mut().zip(cells).enumerate() {
            if tick.number == 0 {
                column.effects = column.memory.decode(cell, score);
            }
            let is_due = tick.number == delay_of(&column.effects) && tick.number < tick.visit.speed;
            if is_due && song.has(channel) && !score.channels[channel].muted {
                events.extend(column.event(cell, channel, score));
            }
        }
        Some(tick.start)
    }
}

impl Column {
    fn event(&mut self, cell: Cell, channel: usize, score: &Score) -> Option<TrackerEvent> {
        if cell.instrument != 0 {
            self.instrument = cell.instrument;
        }
        let key = match cell.note {
            Note::None => return None,
            Note::On(key) => key,
            Note::Off | Note::Cut | Note::Fade => return Some(TrackerEvent::NoteOff { channel }),
        };
        let volume = match self.effects {
            [_, Effect::Volume(volume), _] | [Effect::Volume(volume), ..] => volume,
            _ => score.sounded(self.instrument, key).map_or(0, |(_, n)| score.samples[n].volume),
        };
        let (instrument, volume) = (self.instrument, f32::from(volume) / f32::from(FULL_VOLUME));
        Some(TrackerEvent::Note(TrackerNote {
            channel,
            key,
            instrument,
            volume,
            glides: glides(&self.effects),
        }))
    }
}
