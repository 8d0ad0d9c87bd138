//! One pitch.

use std::fmt;
use std::ops::{Add, Sub};
use std::str::FromStr;

use triveni_nodes::{Signal, dc};

/// A pitch, as a MIDI number that may have a fraction. Middle C is `C4` and 60; `A4` is 440 Hz.
/// As a signal, it is its frequency.
///
/// ```
/// # use {triveni_kriya::*, triveni_nodes::*};
/// assert_eq!((note("A4").hz(), note("Bb3"), note("C4") + 7), (440.0, midi(58), note("G4")));
/// assert_eq!(Note::from_hz(445.0).to_string(), "A4+20c");
/// let tone = sine(note("F#2"));
/// ```
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub struct Note(pub(super) f64);

/// Text that is not a note's name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "{0:?} is not a note: write a letter from A to G, any sharps (#) or flats (b), and an octave, as in F#3"
)]
pub struct NoteError(String);

/// The note of this name. For a name that may be wrong, use `name.parse::<Note>()`.
///
/// # Panics
/// If it is not a note's name.
#[track_caller]
pub fn note(name: &str) -> Note {
    match name.parse() {
        Ok(note) => note,
        Err(error) => panic!("{error}"),
    }
}

/// The note with this MIDI number.
pub fn midi(number: impl Into<f64>) -> Note {
    Note(number.into())
}

impl Note {
    /// The note at this frequency.
    pub fn from_hz(hz: f32) -> Self {
        Self(69.0 + 12.0 * (f64::from(hz) / 440.0).log2())
    }

    /// Its frequency.
    pub fn hz(self) -> f32 {
        self.exact_hz() as f32
    }

    /// Its MIDI number.
    pub fn midi(self) -> f32 {
        self.0 as f32
    }

    fn exact_hz(self) -> f64 {
        440.0 * ((self.0 - 69.0) / 12.0).exp2()
    }
}

/// This many semitones higher.
impl<T: Into<f64>> Add<T> for Note {
    type Output = Self;

    fn add(self, semitones: T) -> Self {
        Self(self.0 + semitones.into())
    }
}

/// This many semitones lower.
impl<T: Into<f64>> Sub<T> for Note {
    type Output = Self;

    fn sub(self, semitones: T) -> Self {
        Self(self.0 - semitones.into())
    }
}

impl From<Note> for Signal {
    fn from(note: Note) -> Self {
        dc(note.exact_hz())
    }
}

/// Reads what [`Display`](fmt::Display) writes. Either letter case will do, and so will `♯` and `♭`.
impl FromStr for Note {
    type Err = NoteError;

    fn from_str(name: &str) -> Result<Self, NoteError> {
        let read = || {
            let mut chars = name.trim().chars();
            let letter = chars.next().filter(char::is_ascii_alphabetic)?.to_ascii_uppercase();
            let rest = chars.as_str().trim_start_matches(['#', '♯', 'b', '♭']);
            let marks = chars.as_str().strip_suffix(rest)?.chars();
            let shift: f64 = marks.map(|mark| if "#♯".contains(mark) { 1.0 } else { -1.0 }).sum();
            let (octave, cents) = match rest.strip_suffix('c') {
                Some(rest) => rest.split_at(rest.rfind(['+', '-'])?),
                None => (rest, "0"),
            };
            let (octave, cents) =
                (f64::from(octave.parse::<i8>().ok()?), f64::from(cents.parse::<i8>().ok()?));
            Some(Self(
                12.0 * (octave + 1.0) + "C D EF G A B".find(letter)? as f64 + shift + cents / 100.0,
            ))
        };
        read().ok_or_else(|| NoteError(name.into()))
    }
}

/// The nearest note's name, with sharps, and then any cents that it is off by.
impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
        if !self.0.is_finite() {
            return write!(f, "{}", self.0);
        }
        let (nearest, cents) = (self.0.round() as i64, (100.0 * (self.0 - self.0.round())).round());
        write!(f, "{}{}", NAMES[nearest.rem_euclid(12) as usize], nearest.div_euclid(12) - 1)?;
        if cents == 0.0 { Ok(()) } else { write!(f, "{cents:+}c") }
    }
}

impl fmt::Debug for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")
    }
}
