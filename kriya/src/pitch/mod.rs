//! Notes, scales, chords and levels. None of this needs an engine.

mod chord;
mod note;
mod scale;

pub use chord::{Arp, Chord, arpeggio};
pub use note::{Note, NoteError, midi, note};
pub use scale::{Key, Scale};

/// The gain of a level in decibels.
///
/// ```
/// # use triveni_kriya::{db, to_db};
/// assert_eq!((db(0.0), db(-20.0), to_db(0.1)), (1.0, 0.1, -20.0));
/// ```
pub fn db(decibels: f32) -> f32 {
    10f64.powf(f64::from(decibels) / 20.0) as f32
}

/// A gain or an amplitude in decibels, whatever its sign. Silence is minus infinity.
pub fn to_db(gain: f32) -> f32 {
    (20.0 * f64::from(gain).abs().log10()) as f32
}
