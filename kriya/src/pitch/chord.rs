//! Chords, and playing them one note at a time.

use triveni_vruta::random;

use super::Note;

/// A kind of chord, as semitones above its root.
///
/// ```
/// # use triveni_kriya::*;
/// assert_eq!(Chord::MINOR.on(note("A3")), ["A3", "C4", "E4"].map(note));
/// assert_eq!(Chord::MINOR.inverted(1).on(note("A3")), ["C4", "E4", "A4"].map(note));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Chord {
    intervals: &'static [u8],
    inversion: u8,
}

macro_rules! chords {
    ($($(#[$doc:meta])* $name:ident = $($interval:literal)*;)*) => {$(
        $(#[$doc])*
        pub const $name: Self = Self { intervals: &[0, $($interval),*], inversion: 0 };
    )*};
}

impl Chord {
    chords! {
        /** A major third and a fifth. */ MAJOR = 4 7;
        /** A minor third and a fifth. */ MINOR = 3 7;
        /** Two minor thirds. */ DIMINISHED = 3 6;
        /** Two major thirds. */ AUGMENTED = 4 8;
        /** A second and a fifth. */ SUS2 = 2 7;
        /** A fourth and a fifth. */ SUS4 = 5 7;
        /** Major, with a sixth. */ MAJOR6 = 4 7 9;
        /** Minor, with a major sixth. */ MINOR6 = 3 7 9;
        /** Major, with a minor seventh. */ DOMINANT7 = 4 7 10;
        /** Major, with a major seventh. */ MAJOR7 = 4 7 11;
        /** Minor, with a minor seventh. */ MINOR7 = 3 7 10;
        /** Diminished, with a minor seventh. */ HALF_DIMINISHED7 = 3 6 10;
        /** Three minor thirds. */ DIMINISHED7 = 3 6 9;
    }

    /// The same chord with this many of its lowest notes moved up an octave.
    #[must_use]
    pub const fn inverted(self, inversion: u8) -> Self {
        Self { inversion, ..self }
    }

    /// Its notes on this root, from the lowest up.
    pub fn on(self, root: Note) -> Vec<Note> {
        let rising = (0..)
            .flat_map(|octave| self.intervals.iter().map(move |&step| root + step + 12 * octave));
        rising.skip(self.inversion.into()).take(self.intervals.len()).collect()
    }
}

/// The order in which an [`arpeggio`] plays its notes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Arp {
    /// From the lowest to the highest.
    Up,
    /// From the highest to the lowest.
    Down,
    /// Up and down again, without playing the turning notes twice.
    UpDown,
    /// Down and up again, likewise.
    DownUp,
    /// In the order given, octave after octave.
    AsGiven,
    /// At random, but never the same twice running. This draws from the running task's stream.
    Random,
}

/// Plays `notes` one at a time for ever, spread over this many octaves. With no notes, it is empty.
///
/// ```
/// # use triveni_kriya::*;
/// let notes = arpeggio(Chord::MAJOR.on(note("C4")), Arp::UpDown, 1);
/// assert!(notes.take(6).eq(["C4", "E4", "G4", "E4", "C4", "E4"].map(note)));
/// ```
pub fn arpeggio(
    notes: impl IntoIterator<Item = Note>,
    order: Arp,
    octaves: u8,
) -> impl Iterator<Item = Note> + Clone {
    let given: Vec<Note> = notes.into_iter().collect();
    let raised = |octave| given.iter().map(move |&note| note + 12 * i32::from(octave));
    let mut round: Vec<Note> = (0..octaves.max(1)).flat_map(raised).collect();
    if order != Arp::AsGiven {
        round.sort_by(|a, b| a.0.total_cmp(&b.0));
        round.dedup();
    }
    if matches!(order, Arp::Down | Arp::DownUp) {
        round.reverse();
    }
    if matches!(order, Arp::UpDown | Arp::DownUp) {
        let back: Vec<Note> = round.iter().skip(1).rev().skip(1).copied().collect();
        round.extend(back);
    }
    let mut last = None;
    std::iter::from_fn(move || {
        let place = match (order, last, round.len()) {
            (_, _, 0) => return None,
            (Arp::Random, None, count) => random(0..count),
            (Arp::Random, Some(last), count @ 2..) => (last + random(1..count)) % count,
            (_, last, count) => last.map_or(0, |last: usize| (last + 1) % count),
        };
        Some(round[*last.insert(place)])
    })
}
