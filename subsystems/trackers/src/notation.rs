//! Cells as a tracker shows them.

use std::fmt;

use crate::score::{Cell, Note, TrackerFormat};

/// What one channel does on one row. It is displayed in 13 characters, such as `C#5 01 40 A04`: the
/// note, and then in hexadecimal the instrument, the volume column and the effect.
#[derive(Clone, Copy, PartialEq)]
pub struct TrackerCell {
    pub(crate) cell: Cell,
    pub(crate) format: TrackerFormat,
}

impl TrackerCell {
    /// Its note, if it starts one, as in [`TrackerNote::key`](crate::TrackerNote::key).
    pub fn key(&self) -> Option<u8> {
        if let Note::On(key) = self.cell.note { Some(key) } else { None }
    }

    /// The instrument that it names, from 1.
    pub fn instrument(&self) -> Option<u8> {
        Some(self.cell.instrument).filter(|&number| number != 0)
    }

    /// Its effect's letter or digit, and its parameter. A song can cue a piece with one that does nothing.
    pub fn effect(&self) -> Option<(char, u8)> {
        let Cell { effect, parameter, .. } = self.cell;
        let digit = match self.format {
            TrackerFormat::S3m | TrackerFormat::It if effect == 0 => return None,
            TrackerFormat::S3m | TrackerFormat::It => u32::from(effect) + 9,
            _ if (effect, parameter) == (0, 0) => return None,
            _ => effect.into(),
        };
        Some((symbol(digit), parameter))
    }
}

fn symbol(digit: u32) -> char {
    char::from_digit(digit, 36).unwrap_or('?').to_ascii_uppercase()
}

impl fmt::Display for TrackerCell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const NAMES: [&str; 12] =
            ["C-", "C#", "D-", "D#", "E-", "F-", "F#", "G-", "G#", "A-", "A#", "B-"];
        match self.cell.note {
            Note::None => f.write_str("..."),
            Note::On(key) => {
                write!(f, "{}{}", NAMES[usize::from(key % 12)], symbol((key / 12).into()))
            }
            Note::Off => f.write_str("==="),
            Note::Cut => f.write_str("^^^"),
            Note::Fade => f.write_str("~~~"),
        }?;
        for field in [self.instrument(), self.cell.column] {
            match field {
                Some(number) => write!(f, " {number:02X}"),
                None => f.write_str(" .."),
            }?;
        }
        match self.effect() {
            Some((letter, parameter)) => write!(f, " {letter}{parameter:02X}"),
            None => f.write_str(" ..."),
        }
    }
}

impl fmt::Debug for TrackerCell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
