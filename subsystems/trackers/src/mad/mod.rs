//! ToooT's `.mad`: a song that a piece can build, change, save and play.

mod layout;
mod read;
mod score;
mod write;

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use triveni_kakshya::containers::Sound;
use triveni_kakshya::file::{FileError, whole};

pub use read::is_signed;

use crate::song::TrackerSong;
use layout::ROWS;

/// A song in ToooT's format. Nothing is checked until it is saved or played.
///
/// ```
/// # use {triveni_kakshya::containers::Sound, triveni_trackers::*};
/// let wave = Sound::new((0..32).map(|n| n as f32 / 16.0 - 1.0).collect(), 1, 8372.0)?;
/// let mut song = MadSong::new(4);
/// let saw = song.add(MadInstrument::new("saw", &wave).looped());
/// for (row, step) in [0, 4, 7, 12].into_iter().enumerate() {
///     song.set(0, 4 * row, 0, MadCell::note(120 + step, saw).effect(0xA, 0x04));
/// }
/// assert_eq!(song.to_song()?.seconds(), 7.68);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, PartialEq)]
pub struct MadSong {
    /// Up to 32 ASCII characters.
    pub title: String,
    /// The patterns to play, by number from 0: from 1 to 999 of them.
    pub orders: Vec<u8>,
    /// Cells number them from 1. There can be 255.
    pub instruments: Vec<MadInstrument>,
    /// Ticks to a row at the start, from 1.
    pub speed: u8,
    /// The tempo at the start, from 32. A tick lasts 2.5 s divided by this.
    pub tempo: u8,
    /// The keys of the file's `TOOO` chunk, with their values decoded from base64. All are written again.
    pub extras: BTreeMap<String, Vec<u8>>,
    channels: usize,
    /// By pattern, then row, then channel.
    cells: Vec<MadCell>,
    /// Keys whose values are not base64, or are ours but of a later version.
    opaque: serde_json::Map<String, serde_json::Value>,
    /// Whether `opaque` has our key from a later version, which must not be written over.
    is_later: bool,
    /// The fields of our key that mean nothing to this version.
    other_settings: serde_json::Map<String, serde_json::Value>,
    flaws: Vec<String>,
}

/// What one channel does on one row of a [`MadSong`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MadCell {
    /// From 1 to 253: see [`MadCell::rate_of`]. 254 ends the note, and 0 or 255 is none.
    pub note: u8,
    /// From 1, or 0 for the channel's last.
    pub instrument: u8,
    /// From 0 to 64. Anything higher sets none.
    pub volume: u8,
    /// From 0 to 15, much as in ProTracker.
    pub effect: u8,
    /// The effect's parameter.
    pub parameter: u8,
}

/// A sample of a [`MadSong`]. It has no rate of its own, since each note is one.
#[derive(Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct MadInstrument {
    /// Up to 31 ASCII characters. ToooT shows the first 24 well.
    pub name: String,
    /// Left and right in turn, if it is stereo.
    pub samples: Vec<i16>,
    /// Whether it has two channels.
    pub stereo: bool,
    /// The loop's first frame.
    pub loop_start: u32,
    /// In frames. There is a loop if this is above 2.
    pub loop_length: u32,
    /// Whether the loop goes back and forth.
    pub ping_pong: bool,
    /// In eighths of a semitone, from -8 to 7.
    pub finetune: i8,
}

impl MadSong {
    /// One empty pattern, with 1 to 255 channels and no instruments, at a speed of 6 and a tempo of 125.
    pub fn new(channels: u8) -> Self {
        let channels = usize::from(channels.max(1));
        Self {
            title: String::new(),
            orders: vec![0],
            instruments: Vec::new(),
            speed: 6,
            tempo: 125,
            extras: BTreeMap::new(),
            channels,
            cells: vec![MadCell::EMPTY; ROWS * channels],
            opaque: serde_json::Map::new(),
            is_later: false,
            other_settings: serde_json::Map::new(),
            flaws: Vec::new(),
        }
    }

    /// What ToooT saves for a new song: 100 empty patterns of 8 channels, and one empty instrument.
    pub fn template() -> Self {
        let mut song = Self::new(8);
        song.set(99, 0, 0, MadCell::EMPTY);
        song.add(MadInstrument::default());
        song
    }

    /// Reads a file of up to 128 MiB. It blocks, so do it in `compose` or in a background job. One
    /// that is cut short gives what it has, with a [`warning`](Self::warning).
    pub fn load(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let path = path.as_ref();
        let bytes = crate::read::bytes_of(path).map_err(|cause| FileError::new(path, cause))?;
        Self::from_bytes(&bytes, path)
    }

    /// Reads the bytes of a file. `name` is for errors.
    pub fn from_bytes(bytes: &[u8], name: impl AsRef<Path>) -> Result<Self, FileError> {
        let named = |cause| FileError::new(name.as_ref(), cause);
        let mut song = Self::read(bytes).map_err(named)?;
        if !song.flaws.is_empty() {
            song.flaws = vec![named(song.flaws.join("; ")).to_string()];
        }
        Ok(song)
    }

    /// The bytes of its file, or why the format cannot hold it.
    pub fn to_bytes(&self) -> Result<Vec<u8>, FileError> {
        self.write().map_err(|cause| self.refusal(&cause))
    }

    /// Writes its file, which replaces an old one whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), FileError> {
        let path = path.as_ref();
        let bytes = self.write().map_err(|cause| FileError::new(path, cause))?;
        whole::replace(path, &bytes).map_err(|cause| FileError::new(path, cause))
    }

    /// The song as it now is, ready to play.
    pub fn to_song(&self) -> Result<TrackerSong, FileError> {
        self.check_playable().map_err(|cause| self.refusal(&cause))?;
        let score = crate::score::Score { flaws: Vec::new(), ..self.score() };
        TrackerSong::of(score, Path::new(&self.name()))
    }

    fn name(&self) -> String {
        format!("the song {:?}", self.title)
    }

    fn refusal(&self, cause: &str) -> FileError {
        FileError::new(Path::new(&self.name()), cause)
    }

    /// What was wrong with its file, if some of it is lost.
    pub fn warning(&self) -> Option<&str> {
        self.flaws.first().map(String::as_str)
    }

    /// How many channels it has.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// How many patterns it has, each of 64 rows. A file can have 100.
    pub fn patterns(&self) -> usize {
        self.cells.len() / (ROWS * self.channels)
    }

    /// Adds an instrument, and gives its number.
    pub fn add(&mut self, instrument: MadInstrument) -> u8 {
        self.instruments.push(instrument);
        self.instruments.len().min(255) as u8
    }

    /// A cell, which is empty if the song has no such place.
    pub fn cell(&self, pattern: u8, row: usize, channel: usize) -> MadCell {
        let cell = self.index(pattern, row, channel).and_then(|index| self.cells.get(index));
        cell.copied().unwrap_or(MadCell::EMPTY)
    }

    /// Writes a cell, adding patterns up to that one.
    ///
    /// # Panics
    /// If there is no such row or channel.
    #[track_caller]
    pub fn set(&mut self, pattern: u8, row: usize, channel: usize, cell: MadCell) {
        let Some(index) = self.index(pattern, row, channel) else {
            panic!(
                "this song has {ROWS} rows of {} channels, from 0; not row {row}, channel {channel}",
                self.channels
            );
        };
        let needed = (usize::from(pattern) + 1) * ROWS * self.channels;
        self.cells.resize(self.cells.len().max(needed), MadCell::EMPTY);
        self.cells[index] = cell;
    }

    fn index(&self, pattern: u8, row: usize, channel: usize) -> Option<usize> {
        (row < ROWS && channel < self.channels)
            .then(|| (usize::from(pattern) * ROWS + row) * self.channels + channel)
    }
}

impl MadCell {
    /// Nothing.
    pub const EMPTY: Self = Self { note: 0, instrument: 0, volume: 255, effect: 0, parameter: 0 };
    /// The end of a note.
    pub const OFF: Self = Self { note: 254, ..Self::EMPTY };

    /// A note on the instrument of that number.
    pub fn note(note: u8, instrument: u8) -> Self {
        Self { note, instrument, ..Self::EMPTY }
    }

    /// The same with a volume, from 0 to 64.
    #[must_use]
    pub fn volume(self, volume: u8) -> Self {
        Self { volume, ..self }
    }

    /// The same with an effect.
    #[must_use]
    pub fn effect(self, effect: u8, parameter: u8) -> Self {
        Self { effect, parameter, ..self }
    }

    /// The frames a second at which a note reads its sample: 440 for note 69, and 8,372 for note 120.
    pub fn rate_of(note: u8) -> f64 {
        440.0 * ((f64::from(note) - 69.0) / 12.0).exp2()
    }
}

impl MadInstrument {
    /// The first two channels of a sound, in 16 bits, played once.
    pub fn new(name: impl Into<String>, sound: &Sound) -> Self {
        let kept = sound.samples().chunks(sound.channels()).flat_map(|frame| frame.iter().take(2));
        let samples = kept.map(|x| (x.clamp(-1.0, 1.0) * 32_767.0) as i16).collect();
        Self { name: name.into(), samples, stereo: sound.channels() > 1, ..Self::default() }
    }

    /// The same, going round from its end to its start.
    #[must_use]
    pub fn looped(self) -> Self {
        Self { loop_start: 0, loop_length: self.frames() as u32, ..self }
    }

    /// Its length.
    pub fn frames(&self) -> usize {
        self.samples.len() >> u8::from(self.stereo)
    }
}

impl fmt::Debug for MadSong {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, of {} patterns and {:?}", self.name(), self.patterns(), self.instruments)
    }
}

impl fmt::Debug for MadInstrument {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} of {} frames", self.name, self.frames())
    }
}
