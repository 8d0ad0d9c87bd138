//! ToooT's commands: most of ProTracker's, with no memory.

use super::*;
use crate::score::FULL_VOLUME;

pub fn decode(cell: Cell) -> Effects {
    let value = cell.parameter;
    let (x, y) = digits(value);
    let volume_slide = Effect::VolumeSlide(Slide::either_way(value));
    let effect = match (cell.effect, x) {
        (0, _) if value != 0 => Effect::Arpeggio(x, y),
        (1, _) => Effect::Pitch(Slide::running(value).times(4)),
        (2, _) => Effect::Pitch(Slide::running(value).times(-4)),
        (3 | 5, _) => glide(value),
        (4 | 6, _) => wobble(Wobbling::Pitch, value),
        (7, _) => wobble(Wobbling::Volume, value),
        (8, _) => Effect::Pan((u16::from(value) * 256 + 127) / 255),
        (9, _) => Effect::Offset(256 * u32::from(value)),
        (0xA, _) => volume_slide,
        (0xB, _) => Effect::Course(Turn::Jump(value)),
        (0xC, _) => Effect::Volume(value.min(FULL_VOLUME)),
        (0xD, _) => Effect::Course(Turn::Break(value)),
        (0xE, 1) => Effect::Pitch(Slide::fine(y).times(4)),
        (0xE, 2) => Effect::Pitch(Slide::fine(y).times(-4)),
        (0xE, 0xA) => Effect::VolumeSlide(Slide::fine(y)),
        (0xE, 0xB) => Effect::VolumeSlide(Slide::fine(y).times(-1)),
        (0xE, 0xC) => Effect::CutAt(y),
        (0xE, 0xD) => Effect::Delay(y),
        (0xE, 0xE) => Effect::Course(Turn::RowDelay(y)),
        (0xF, _) => protracker::speed_or_tempo(value),
        _ => Effect::None,
    };
    let beside = if matches!(cell.effect, 5 | 6) { volume_slide } else { Effect::None };
    [cell.column.map_or(Effect::None, Effect::Volume), effect, beside]
}
