//! A module of any format, as the player needs it.

use std::fmt;
use std::ops::RangeInclusive;

use xmrs::prelude::InstrOpl;

/// The key that plays a sample at its own rate: a tracker's C-5.
pub const MIDDLE_C: u8 = 60;
pub const FULL_VOLUME: u8 = 64;
pub const FULL_GLOBAL_VOLUME: u8 = 128;
/// Pans run from 0 to twice this.
pub const CENTRE: u16 = 128;

/// The kind of file that a [`TrackerSong`](crate::TrackerSong) came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TrackerFormat {
    /// ProTracker and its kin, with 15 or 31 samples.
    Mod,
    /// FastTracker 2.
    Xm,
    /// Scream Tracker 3.
    S3m,
    /// Impulse Tracker.
    It,
    /// ToooT.
    Mad,
}

impl fmt::Display for TrackerFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Mod => "MOD",
            Self::Xm => "XM",
            Self::S3m => "S3M",
            Self::It => "IT",
            Self::Mad => "MAD",
        })
    }
}

pub struct Score {
    pub format: TrackerFormat,
    pub title: String,
    pub channels: Vec<Strip>,
    /// Patterns by number. An entry that names none is passed over.
    pub orders: Vec<Order>,
    pub restart: usize,
    pub patterns: Vec<Pattern>,
    pub instruments: Vec<Instrument>,
    pub samples: Vec<Sample>,
    pub speed: u8,
    pub tempo: u16,
    pub global_volume: u8,
    pub gain: f32,
    pub dialect: Dialect,
    /// What was lost in reading it.
    pub flaws: Vec<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    Pattern(u8),
    Skip,
    End,
}

/// What differs between files of one format.
#[derive(Clone, Copy, Default)]
pub struct Dialect {
    /// Slides are in parts of a semitone, not in periods.
    pub linear: bool,
    /// Pitch keeps to the Amiga's three octaves.
    pub amiga_limits: bool,
    /// ProTracker itself could have written it.
    pub protracker: bool,
    /// Its pan commands are cues for a demo, which an Amiga ignored.
    pub ignores_pans: bool,
    /// Volume slides also step on a row's first tick.
    pub fast_slides: bool,
    pub old_effects: bool,
    /// A glide has its own memory, and restarts envelopes.
    pub separate_glide: bool,
}

/// How a channel starts.
#[derive(Clone, Copy)]
pub struct Strip {
    pub pan: u16,
    pub volume: u8,
    pub surround: bool,
    pub muted: bool,
}

/// Rows of cells. A row can be shorter than there are channels.
pub type Pattern = Vec<Box<[Cell]>>;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Cell {
    pub note: Note,
    /// From 1, or 0 for none.
    pub instrument: u8,
    /// The volume column, in the format's own code.
    pub column: Option<u8>,
    pub effect: u8,
    pub parameter: u8,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Note {
    #[default]
    None,
    On(u8),
    Off,
    Cut,
    Fade,
}

#[derive(Clone, Default)]
pub struct Instrument {
    pub keys: Keys,
    /// Volume from 0 to 1; pan and pitch from -1 to 1.
    pub envelopes: [Envelope; 3],
    /// The third envelope moves the filter, not the pitch.
    pub sweeps_filter: bool,
    /// What a fading note loses of its full level on each tick.
    pub fade: f32,
    pub attenuation: f32,
    pub pan: Option<u16>,
    /// The key that stays in place, and how far each semitone from it moves the pan.
    pub spread: (u8, f32),
    pub cutoff: Option<u8>,
    pub resonance: Option<u8>,
    /// What becomes of its note when the channel plays another.
    pub displaced: Fate,
    pub duplicates: Option<(Likeness, Fate)>,
}

#[derive(Clone, Default)]
pub enum Keys {
    #[default]
    Silent,
    All(usize),
    /// For each key, the key that sounds and its sample.
    Split(Vec<Option<(u8, usize)>>),
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Fate {
    #[default]
    Cut,
    Continue,
    Off,
    Fade,
}

#[derive(Clone, Copy)]
pub enum Likeness {
    Key,
    Sample,
    Instrument,
}

#[derive(Clone, Default)]
pub struct Envelope {
    pub enabled: bool,
    /// It goes on from where the last note left it.
    pub carries: bool,
    /// Ticks and levels.
    pub points: Vec<(u16, f32)>,
    pub sustain: Option<RangeInclusive<u16>>,
    pub repeat: Option<RangeInclusive<u16>>,
}

#[derive(Default)]
pub struct Sample {
    /// Interleaved, if it is stereo.
    pub pcm: Vec<i16>,
    pub stereo: bool,
    /// Frames a second at [`MIDDLE_C`], before `finetune`.
    pub rate: f64,
    /// In semitones.
    pub finetune: f64,
    pub volume: u8,
    pub attenuation: f32,
    pub pan: Option<u16>,
    pub repeat: Option<Loop>,
    /// The loop while the key is held.
    pub sustain: Option<Loop>,
    pub vibrato: AutoVibrato,
    /// An FM patch, in place of `pcm`.
    pub adlib: Option<InstrOpl>,
}

/// Frames of a sample: never empty, and never past its end.
#[derive(Clone, Copy)]
pub struct Loop {
    pub start: u32,
    pub end: u32,
    pub bounces: bool,
}

#[derive(Clone, Copy, Default)]
pub struct AutoVibrato {
    pub shape: Shape,
    /// In 256ths of a cycle for each tick.
    pub speed: u8,
    /// In units of a slide, upwards first.
    pub depth: f32,
    /// How much of its depth it gains on each tick.
    pub rise: f32,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Shape {
    #[default]
    Sine,
    Ramp,
    Square,
    Random,
}

impl Score {
    pub fn new(format: TrackerFormat, title: &str) -> Self {
        Self {
            format,
            title: title.replace(char::is_control, " ").trim().into(),
            channels: Vec::new(),
            orders: Vec::new(),
            restart: 0,
            patterns: Vec::new(),
            instruments: Vec::new(),
            samples: Vec::new(),
            speed: 6,
            tempo: 125,
            global_volume: FULL_GLOBAL_VOLUME,
            gain: 1.0,
            dialect: Dialect::default(),
            flaws: Vec::new(),
        }
    }

    /// For the formats in which a cell names a sample directly.
    pub fn give_each_sample_an_instrument(&mut self) {
        let of = |sample| Instrument { keys: Keys::All(sample), ..Instrument::default() };
        self.instruments = (0..self.samples.len()).map(of).collect();
    }

    /// The key that sounds, and its sample, when the instrument of this number plays `key`.
    pub fn sounded(&self, instrument: u8, key: u8) -> Option<(u8, usize)> {
        let found = match &self.instruments.get(usize::from(instrument).checked_sub(1)?)?.keys {
            Keys::Silent => None,
            Keys::All(sample) => Some((key, *sample)),
            Keys::Split(keys) => *keys.get(usize::from(key))?,
        };
        found.filter(|&(_, sample)| sample < self.samples.len())
    }

    /// A cell for each channel.
    pub fn row(&self, pattern: usize, row: usize) -> impl Iterator<Item = Cell> {
        let cells = self.patterns.get(pattern).and_then(|rows| rows.get(row));
        (0..self.channels.len())
            .map(move |n| cells.and_then(|cells| cells.get(n)).copied().unwrap_or_default())
    }
}

impl Strip {
    pub fn at(pan: u16) -> Self {
        Self { pan, volume: FULL_VOLUME, surround: false, muted: false }
    }
}

impl Sample {
    pub fn frames(&self) -> u32 {
        (self.pcm.len() >> u8::from(self.stereo)) as u32
    }

    /// As much of that loop as it has.
    pub fn fit(&self, start: u32, end: u32, bounces: bool) -> Option<Loop> {
        let end = end.min(self.frames());
        (start < end).then_some(Loop { start, end, bounces })
    }
}

impl Shape {
    pub fn numbered(number: u8) -> Self {
        [Self::Sine, Self::Ramp, Self::Square, Self::Random][usize::from(number & 3)]
    }
}
