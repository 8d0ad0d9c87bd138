//! The commands of S3M, and those that IT adds.

use super::*;
use crate::score::{FULL_GLOBAL_VOLUME, FULL_VOLUME};

// A command's memory is the slot of its letter, counted from 1, and these follow Z.
const COLUMN: u8 = 40;
const HIGH_OFFSET: usize = 41;
const MACRO: usize = 42;

const fn slot(letter: u8) -> u8 {
    letter - b'@'
}

pub fn decode(cell: Cell, score: &Score, memory: &mut Memory) -> Effects {
    let is_it = score.format == TrackerFormat::It;
    let glide_slot = slot(if is_it && !score.dialect.separate_glide { b'E' } else { b'G' });
    let column = cell.column.map_or(Effect::None, |code| column(code, glide_slot, memory));
    let letter = cell.effect.saturating_add(b'@');
    let kept_in = match letter {
        b'G' => Some(glide_slot),
        // Scream Tracker has one memory for all of these.
        b'D'..=b'F' | b'I'..=b'L' | b'Q'..=b'S' if !is_it => Some(slot(b'D')),
        b'D' | b'K' | b'L' => Some(slot(b'D')),
        b'E' | b'F' => Some(slot(b'E')),
        b'I' | b'J' | b'N' | b'O' | b'P' | b'Q' | b'S' | b'T' | b'W' => Some(slot(letter)),
        _ => None,
    };
    let value = kept_in.map_or(cell.parameter, |slot| memory.recall(slot, cell.parameter));
    let (x, y) = digits(value);
    let effect = match letter {
        b'A' if value != 0 => Effect::Course(Turn::Speed(value)),
        b'B' => Effect::Course(Turn::Jump(value)),
        b'C' => Effect::Course(Turn::Break(if is_it { value } else { decimal(value) })),
        b'D' => volume_slide(value, score),
        b'E' => Effect::Pitch(pitch_slide(value).times(-1)),
        b'F' => Effect::Pitch(pitch_slide(value)),
        b'G' => glide(value),
        b'H' => wobble(Wobbling::Pitch, value),
        b'I' if is_it && !score.dialect.old_effects => Effect::Tremor(x.max(1), y.max(1)),
        b'I' => Effect::Tremor(x + 1, y + 1),
        b'J' => Effect::Arpeggio(x, y),
        b'K' => wobble(Wobbling::Pitch, 0),
        b'L' => glide(memory.recall(glide_slot, 0)),
        b'M' if value <= FULL_VOLUME => Effect::ChannelVolume(value),
        b'N' => Effect::ChannelVolumeSlide(level_slide(value)),
        b'O' => Effect::Offset(u32::from_le_bytes([0, value, memory.0[HIGH_OFFSET], 0])),
        b'P' => Effect::PanSlide(level_slide(value).times(-4)),
        b'Q' => Effect::Retrigger { every: y.max(is_it.into()), change: x },
        b'R' => wobble(Wobbling::Volume, value),
        b'S' => special(x, y, is_it, memory),
        b'T' if value >= 32 => Effect::Course(Turn::Tempo(value)),
        b'T' if is_it => Effect::Course(Turn::TempoSlide(y as i8 * (2 * x as i8 - 1))),
        b'U' => Effect::Wobble { of: Wobbling::Pitch, speed: x, depth: y },
        b'V' if is_it && value <= FULL_GLOBAL_VOLUME => Effect::GlobalVolume(value),
        b'V' if value <= FULL_VOLUME => Effect::GlobalVolume(2 * value),
        b'W' => Effect::GlobalVolumeSlide(level_slide(value).times(if is_it { 1 } else { 2 })),
        b'X' if is_it => Effect::Pan(value.into()),
        b'X' if value <= 0x80 => Effect::Pan(2 * u16::from(value)),
        b'X' if value == 0xA4 => Effect::Surround(true),
        b'Y' => wobble(Wobbling::Pan, value),
        // Impulse Tracker's default macros.
        b'Z' if is_it && value < 0x80 && memory.0[MACRO] == 0 => Effect::Cutoff(value),
        b'Z' if is_it && x == 8 => Effect::Resonance(8 * y),
        _ => Effect::None,
    };
    let beside = match letter {
        b'K' | b'L' => volume_slide(value, score),
        _ => Effect::None,
    };
    [column, effect, beside]
}

fn special(x: u8, y: u8, is_it: bool, memory: &mut Memory) -> Effect {
    const FATES: [Fate; 4] = [Fate::Cut, Fate::Continue, Fate::Off, Fate::Fade];
    match (x, y) {
        (1, _) => Effect::Glissando(y != 0),
        (3, _) => Effect::Waveform(Wobbling::Pitch, y),
        (4, _) => Effect::Waveform(Wobbling::Volume, y),
        (5, _) => Effect::Waveform(Wobbling::Pan, y),
        (6, _) => Effect::Course(Turn::TickDelay(y)),
        (7, 0) => Effect::Past(Fate::Cut),
        (7, 1..=2) => Effect::Past(FATES[usize::from(y + 1)]),
        (7, 3..=6) => Effect::Displaced(FATES[usize::from(y - 3)]),
        (7, 7..=12) => Effect::EnvelopeOn(usize::from(y - 7) / 2, y.is_multiple_of(2)),
        (8, _) => coarse_pan(y),
        (9, 0..=1) => Effect::Surround(y == 1),
        (0xA | 0xF, _) if is_it => {
            memory.0[if x == 0xA { HIGH_OFFSET } else { MACRO }] = y;
            Effect::None
        }
        (0xB, 0) => Effect::Course(Turn::LoopStart),
        (0xB, _) => Effect::Course(Turn::Loop(y)),
        (0xC | 0xD, 0) if !is_it => Effect::None,
        (0xC, _) => Effect::CutAt(y.max(1)),
        (0xD, _) => Effect::Delay(y.max(1)),
        (0xE, _) => Effect::Course(Turn::RowDelay(y)),
        _ => Effect::None,
    }
}

fn column(code: u8, glide_slot: u8, memory: &mut Memory) -> Effect {
    const GLIDES: [u8; 10] = [0, 1, 4, 8, 16, 32, 64, 96, 128, 255];
    let mut recall = |slot, value| memory.recall(slot, value);
    match code {
        0..=64 => Effect::Volume(code),
        65..=74 => Effect::VolumeSlide(Slide::fine(recall(COLUMN, code - 65))),
        75..=84 => Effect::VolumeSlide(Slide::fine(recall(COLUMN, code - 75)).times(-1)),
        85..=94 => Effect::VolumeSlide(Slide::running(recall(COLUMN, code - 85))),
        95..=104 => Effect::VolumeSlide(Slide::running(recall(COLUMN, code - 95)).times(-1)),
        105..=114 => Effect::Pitch(Slide::running(recall(slot(b'E'), 4 * (code - 105))).times(-4)),
        115..=124 => Effect::Pitch(Slide::running(recall(slot(b'E'), 4 * (code - 115))).times(4)),
        128..=192 => Effect::Pan(4 * u16::from(code - 128)),
        193..=202 => glide(recall(glide_slot, GLIDES[usize::from(code - 193)])),
        203..=212 => wobble(Wobbling::Pitch, code - 203),
        _ => Effect::None,
    }
}

fn pitch_slide(value: u8) -> Slide {
    match digits(value) {
        (0xF, y) => Slide::fine(y).times(4),
        (0xE, y) => Slide::fine(y),
        _ => Slide::running(value).times(4),
    }
}

/// An F as the other digit makes a slide fine.
fn level_slide(value: u8) -> Slide {
    match digits(value) {
        (0, _) | (_, 0) => Slide::either_way(value),
        (up, 0xF) => Slide::fine(up),
        (0xF, down) => Slide::fine(down).times(-1),
        _ => Slide::fine(0),
    }
}

fn volume_slide(value: u8, score: &Score) -> Effect {
    let mut slide = match digits(value) {
        (1..15, down @ 1..15) if score.format == TrackerFormat::S3m => Slide::either_way(down),
        _ => level_slide(value),
    };
    if slide.later.abs() == 15 || score.dialect.fast_slides && slide.later != 0 {
        slide.first = slide.later;
    }
    Effect::VolumeSlide(slide)
}
