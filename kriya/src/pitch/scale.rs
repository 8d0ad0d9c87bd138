//! Scales in any tuning.

use std::borrow::Cow;

use super::Note;

const MAX_STEPS: usize = 4096;

/// A pattern of pitches that repeats, usually at the octave. A tuning is a scale too.
///
/// ```
/// # use triveni_kriya::*;
/// let key = Scale::MINOR.on(note("A3"));
/// assert_eq!([key.degree(2), key.degree(-1)], [note("C4"), note("G3")]);
/// assert_eq!(Scale::JUST.on(note("A3")).degree(7).hz(), 330.0);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Scale(
    /// Semitones from the root to each degree after it. The last is where the pattern repeats.
    Cow<'static, [f64]>,
);

macro_rules! scales {
    ($($(#[$doc:meta])* $name:ident = $($step:literal)*;)*) => {$(
        $(#[$doc])*
        pub const $name: Self = Self(Cow::Borrowed(&[$($step as f64,)* 12.0]));
    )*};
}

impl Scale {
    scales! {
        /** Ionian. */ MAJOR = 2 4 5 7 9 11;
        /** Natural minor, or Aeolian. */ MINOR = 2 3 5 7 8 10;
        /** Minor with a raised seventh. */ HARMONIC_MINOR = 2 3 5 7 8 11;
        /** Minor with a raised sixth and seventh. */ MELODIC_MINOR = 2 3 5 7 9 11;
        /** Minor with a raised sixth. */ DORIAN = 2 3 5 7 9 10;
        /** Minor with a lowered second. */ PHRYGIAN = 1 3 5 7 8 10;
        /** Major with a raised fourth. */ LYDIAN = 2 4 6 7 9 11;
        /** Major with a lowered seventh. */ MIXOLYDIAN = 2 4 5 7 9 10;
        /** Minor with a lowered second and fifth. */ LOCRIAN = 1 3 5 6 8 10;
        /** Major without its fourth and seventh. */ MAJOR_PENTATONIC = 2 4 7 9;
        /** Minor without its second and sixth. */ MINOR_PENTATONIC = 3 5 7 10;
        /** The minor pentatonic with a tritone. */ BLUES = 3 5 6 7 10;
        /** Six equal steps. */ WHOLE_TONE = 2 4 6 8 10;
        /** Twelve equal steps. */ CHROMATIC = 1 2 3 4 5 6 7 8 9 10 11;
        /// Twelve notes in five-limit just intonation: 16/15, 9/8, 6/5, 5/4, 4/3, 45/32, 3/2, 8/5,
        /// 5/3, 9/5 and 15/8.
        JUST = 1.1173128527 2.0391000173 3.1564128700 3.8631371386 4.9804499913 5.9022371560
            7.0195500087 8.1368628614 8.8435871300 10.1759628787 10.8826871473;
        /// Twelve notes from pure fifths, five down from the root and six up.
        PYTHAGOREAN = 0.9022499567 2.0391000173 2.9413499740 4.0782000346 4.9804499913 6.1173000519
            7.0195500087 7.9217999654 9.0586500260 9.9608999827 11.0977500433;
    }

    /// The octave in `steps` equal parts.
    ///
    /// # Panics
    /// Unless there are from 1 to 4,096.
    #[track_caller]
    pub fn equal(steps: u32) -> Self {
        Self::from_cents((1..=steps).map(|step| 1200.0 * f64::from(step) / f64::from(steps)))
    }

    /// A scale from each degree's distance above the root, as a Scala file lists them: the root is
    /// left out, and the last is where the pattern repeats (1200 for the octave).
    ///
    /// # Panics
    /// Unless there are from 1 to 4,096, all finite, above zero and rising.
    #[track_caller]
    pub fn from_cents(cents: impl IntoIterator<Item = f64>) -> Self {
        let steps: Vec<f64> =
            cents.into_iter().take(MAX_STEPS + 1).map(|cents| cents / 100.0).collect();
        assert!(
            (1..=MAX_STEPS).contains(&steps.len()),
            "a scale needs from 1 to {MAX_STEPS} steps"
        );
        let rises = steps[0] > 0.0
            && steps.is_sorted_by(|a, b| a < b)
            && steps[steps.len() - 1].is_finite();
        assert!(rises, "a scale's steps must rise from above its root, which is left out");
        Self(steps.into())
    }

    /// The same from ratios of frequency, so that the last is 2 for the octave.
    #[track_caller]
    pub fn from_ratios(ratios: impl IntoIterator<Item = f64>) -> Self {
        Self::from_cents(ratios.into_iter().map(|ratio| 1200.0 * ratio.log2()))
    }

    /// This scale, with degree 0 on `root`.
    pub fn on(&self, root: Note) -> Key {
        Key { scale: self.clone(), root }
    }
}

/// A scale on a root.
#[derive(Clone, Debug, PartialEq)]
pub struct Key {
    scale: Scale,
    root: Note,
}

impl Key {
    /// The note this many degrees above the root, or below it.
    pub fn degree(&self, degree: i32) -> Note {
        let steps = &self.scale.0;
        let (rounds, place) =
            (degree.div_euclid(steps.len() as i32), degree.rem_euclid(steps.len() as i32));
        let within = if place == 0 { 0.0 } else { steps[place as usize - 1] };
        self.root + (f64::from(rounds) * steps[steps.len() - 1] + within)
    }

    /// The note of the key that is nearest to `note`; of two, the lower.
    pub fn snap(&self, note: Note) -> Note {
        let steps = &self.scale.0;
        let period = steps[steps.len() - 1];
        let base = self.root + ((note.0 - self.root.0) / period).floor() * period;
        let nearer = |best: Note, next: Note| {
            if (next.0 - note.0).abs() < (best.0 - note.0).abs() { next } else { best }
        };
        steps.iter().map(|&step| base + step).fold(base, nearer)
    }

    /// The chord of `size` notes on a degree, made of every other note of the key.
    pub fn chord(&self, degree: i32, size: u8) -> Vec<Note> {
        (0..size).map(|n| self.degree(degree.saturating_add(2 * i32::from(n)))).collect()
    }
}
