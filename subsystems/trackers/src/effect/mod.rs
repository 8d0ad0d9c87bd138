//! What a cell's commands mean, in terms that no longer depend on the format.
//!
//! Pitch moves in *units*: a quarter of an Amiga period, or a 64th of a semitone if slides are linear.

mod protracker;
mod screamtracker;
mod tooot;

use crate::score::{Cell, Fate, Score, TrackerFormat};

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Effect {
    #[default]
    None,
    Arpeggio(u8, u8),
    Pitch(Slide),
    /// Towards the cell's note, by this many units a tick.
    Glide(u16),
    Glissando(bool),
    /// In 128ths of a semitone.
    Finetune(i8),
    /// A speed or a depth of 0 is as it was before.
    Wobble {
        of: Wobbling,
        speed: u8,
        depth: u8,
    },
    VibratoSpeed(u8),
    Waveform(Wobbling, u8),
    /// Ticks on, and ticks off.
    Tremor(u8, u8),
    Volume(u8),
    VolumeSlide(Slide),
    ChannelVolume(u8),
    ChannelVolumeSlide(Slide),
    GlobalVolume(u8),
    GlobalVolumeSlide(Slide),
    Pan(u16),
    PanSlide(Slide),
    Surround(bool),
    Offset(u32),
    Retrigger {
        every: u8,
        change: u8,
    },
    CutAt(u8),
    OffAt(u8),
    Delay(u8),
    EnvelopeAt(u8),
    EnvelopeOn(usize, bool),
    Displaced(Fate),
    /// For the notes that this channel has left sounding.
    Past(Fate),
    Cutoff(u8),
    Resonance(u8),
    Course(Turn),
}

/// What changes the song's time or its order.
#[derive(Clone, Copy, PartialEq)]
pub enum Turn {
    Speed(u8),
    Tempo(u8),
    TempoSlide(i8),
    Jump(u8),
    Break(u8),
    LoopStart,
    Loop(u8),
    RowDelay(u8),
    TickDelay(u8),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Wobbling {
    /// Its depth is in quarters of the usual step.
    Pitch,
    Volume,
    Pan,
}

/// A step on a row's first tick, and one on each of the others.
#[derive(Clone, Copy, PartialEq)]
pub struct Slide {
    pub first: i16,
    pub later: i16,
}

/// A cell's volume column, and the two things that its effect can do.
pub type Effects = [Effect; 3];

/// A channel's last parameters, for which 0 stands.
#[derive(Clone)]
pub struct Memory([u8; 48]);

impl Default for Memory {
    fn default() -> Self {
        Self([0; _])
    }
}

impl Memory {
    pub fn decode(&mut self, cell: Cell, score: &Score) -> Effects {
        if cell.column.is_none() && cell.effect == 0 && cell.parameter == 0 {
            return Effects::default();
        }
        match score.format {
            TrackerFormat::Mod | TrackerFormat::Xm => protracker::decode(cell, score, self),
            TrackerFormat::S3m | TrackerFormat::It => screamtracker::decode(cell, score, self),
            TrackerFormat::Mad => tooot::decode(cell),
        }
    }

    fn recall(&mut self, slot: u8, parameter: u8) -> u8 {
        let kept = &mut self.0[usize::from(slot)];
        if parameter != 0 {
            *kept = parameter;
        }
        *kept
    }
}

/// The tick on which a cell's note is played.
pub fn delay_of(effects: &Effects) -> u32 {
    if let Effect::Delay(ticks) = effects[1] { ticks.into() } else { 0 }
}

pub fn glides(effects: &Effects) -> bool {
    effects.iter().any(|effect| matches!(effect, Effect::Glide(_)))
}

impl Slide {
    fn fine(step: u8) -> Self {
        Self { first: step.into(), later: 0 }
    }

    fn running(step: u8) -> Self {
        Self { first: 0, later: step.into() }
    }

    /// Up by the high digit, or else down by the low one.
    fn either_way(parameter: u8) -> Self {
        match digits(parameter) {
            (0, down) => Self::running(down).times(-1),
            (up, _) => Self::running(up),
        }
    }

    fn times(self, factor: i16) -> Self {
        Self { first: self.first * factor, later: self.later * factor }
    }
}

fn digits(parameter: u8) -> (u8, u8) {
    (parameter >> 4, parameter & 15)
}

fn decimal(parameter: u8) -> u8 {
    let (tens, ones) = digits(parameter);
    10 * tens + ones
}

fn wobble(of: Wobbling, parameter: u8) -> Effect {
    let (speed, depth) = digits(parameter);
    Effect::Wobble { of, speed, depth: if of == Wobbling::Pitch { 4 * depth } else { depth } }
}

fn glide(step: u8) -> Effect {
    Effect::Glide(4 * u16::from(step))
}

/// A pan of one digit, spread from left to right.
fn coarse_pan(digit: u8) -> Effect {
    Effect::Pan((u16::from(digit) * 256 + 8) / 15)
}
