//! The commands of MOD, and those that XM adds.

use super::*;
use crate::score::FULL_VOLUME;

// A command's memory is the slot of its own number, and these follow the last of them.
const FINE_UP: u8 = 40;
const FINE_DOWN: u8 = 41;
const FINE_LOUDER: u8 = 42;
const FINE_SOFTER: u8 = 43;
const FINEST: u8 = 44;
const RETRIGGER_CHANGE: u8 = 47;
/// A change of volume that is none, but that tells R from E9.
const UNCHANGED: u8 = 8;

pub fn decode(cell: Cell, score: &Score, memory: &mut Memory) -> Effects {
    let column = cell.column.map_or(Effect::None, |code| column(code, memory));
    let is_xm = score.format == TrackerFormat::Xm;
    // ProTracker remembers only glides and offsets.
    let mut recall = |slot, value| {
        if is_xm || matches!(slot, 3 | 9) { memory.recall(slot, value) } else { value }
    };
    let (code, value) = (cell.effect, cell.parameter);
    let (x, y) = digits(value);
    let effect = match code {
        0 if value != 0 => Effect::Arpeggio(x, y),
        1 => Effect::Pitch(Slide::running(recall(code, value)).times(4)),
        2 => Effect::Pitch(Slide::running(recall(code, value)).times(-4)),
        3 => glide(recall(code, value)),
        4 => wobble(Wobbling::Pitch, value),
        5 => glide(recall(3, 0)),
        6 => wobble(Wobbling::Pitch, 0),
        7 => wobble(Wobbling::Volume, value),
        8 if !score.dialect.ignores_pans => Effect::Pan(value.into()),
        9 => Effect::Offset(256 * u32::from(recall(code, value))),
        0xA => Effect::VolumeSlide(Slide::either_way(recall(code, value))),
        0xB => Effect::Course(Turn::Jump(value)),
        0xC => Effect::Volume(value.min(FULL_VOLUME)),
        0xD => Effect::Course(Turn::Break(decimal(value))),
        0xE => match x {
            1 => Effect::Pitch(Slide::fine(recall(FINE_UP, y)).times(4)),
            2 => Effect::Pitch(Slide::fine(recall(FINE_DOWN, y)).times(-4)),
            3 => Effect::Glissando(y != 0),
            4 => Effect::Waveform(Wobbling::Pitch, y),
            5 if is_xm => Effect::Finetune(((y << 4) ^ 0x80) as i8),
            5 => Effect::Finetune((y << 4) as i8),
            6 if y == 0 => Effect::Course(Turn::LoopStart),
            6 => Effect::Course(Turn::Loop(y)),
            7 => Effect::Waveform(Wobbling::Volume, y),
            8 if !score.dialect.ignores_pans => coarse_pan(y),
            9 => Effect::Retrigger { every: y, change: 0 },
            0xA => Effect::VolumeSlide(Slide::fine(recall(FINE_LOUDER, y))),
            0xB => Effect::VolumeSlide(Slide::fine(recall(FINE_SOFTER, y)).times(-1)),
            0xC => Effect::CutAt(y),
            0xD => Effect::Delay(y),
            0xE => Effect::Course(Turn::RowDelay(y)),
            _ => Effect::None,
        },
        0xF => speed_or_tempo(value),
        // FastTracker goes on with letters: G, H, K, L, P, R, T and X.
        16 => Effect::GlobalVolume(2 * value.min(FULL_VOLUME)),
        17 => Effect::GlobalVolumeSlide(Slide::either_way(recall(code, value)).times(2)),
        20 => Effect::OffAt(value),
        21 => Effect::EnvelopeAt(value),
        25 => Effect::PanSlide(Slide::either_way(recall(code, value))),
        27 => Effect::Retrigger {
            every: recall(code, y),
            change: match recall(RETRIGGER_CHANGE, x) {
                0 => UNCHANGED,
                change => change,
            },
        },
        29 => {
            let (on, off) = digits(recall(code, value));
            Effect::Tremor(on + 1, off + 1)
        }
        33 if x == 1 => Effect::Pitch(Slide::fine(recall(FINEST, y))),
        33 if x == 2 => Effect::Pitch(Slide::fine(recall(FINEST + 1, y)).times(-1)),
        _ => Effect::None,
    };
    let beside = match code {
        5 | 6 => Effect::VolumeSlide(Slide::either_way(recall(0xA, value))),
        _ => Effect::None,
    };
    [column, effect, beside]
}

pub fn speed_or_tempo(value: u8) -> Effect {
    match value {
        0 => Effect::None,
        1..32 => Effect::Course(Turn::Speed(value)),
        _ => Effect::Course(Turn::Tempo(value)),
    }
}

fn column(code: u8, memory: &mut Memory) -> Effect {
    match digits(code) {
        _ if (0x10..=0x50).contains(&code) => Effect::Volume(code - 0x10),
        (6, y) => Effect::VolumeSlide(Slide::running(y).times(-1)),
        (7, y) => Effect::VolumeSlide(Slide::running(y)),
        (8, y) => Effect::VolumeSlide(Slide::fine(y).times(-1)),
        (9, y) => Effect::VolumeSlide(Slide::fine(y)),
        (0xA, y) => Effect::VibratoSpeed(y),
        (0xB, y) => wobble(Wobbling::Pitch, y),
        (0xC, y) => Effect::Pan(16 * u16::from(y)),
        (0xD, y) => Effect::PanSlide(Slide::running(y).times(-1)),
        (0xE, y) => Effect::PanSlide(Slide::running(y)),
        (0xF, y) => glide(memory.recall(3, 16 * y)),
        _ => Effect::None,
    }
}
