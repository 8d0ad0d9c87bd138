//! A column of the pattern: what its commands do on each tick.

use super::Shared;
use super::filter::OPEN;
use super::pitch::{semitones, slid};
use super::voice::Voice;
use super::wobble::Wobble;
use crate::course::Tick;
use crate::effect::{Effect, Effects, Memory, Slide, Wobbling, delay_of};
use crate::score::TrackerFormat::{It, Mad, Mod, S3m, Xm};
use crate::score::{CENTRE, Cell, FULL_GLOBAL_VOLUME, FULL_VOLUME, Fate, Note, Score, Shape};

#[derive(Clone, Default)]
pub struct Channel {
    pub number: usize,
    pub voice: Option<Voice>,
    memory: Memory,
    pub effects: Effects,
    /// The last that a cell named, from 1.
    pub instrument: u8,
    pub key: Option<u8>,
    pub rate: f64,
    /// The rate that a glide is going to.
    pub goal: Option<f64>,
    glides_by_semitones: bool,
    pub volume: u8,
    strip_volume: u8,
    pub pan: u16,
    /// The pan to return to, after a note that had its own.
    pub strip_pan: u16,
    pub surround: bool,
    pub cutoff: u8,
    pub resonance: u8,
    pub wobbles: [Wobble; 3],
    tremor: u8,
    pub since_strike: u8,
}

/// What a tick's commands add to a channel's settings, for that tick alone.
#[derive(Default)]
struct Passing {
    semitones: f64,
    units: f64,
    volume: f32,
    pan: f32,
    is_silent: bool,
    is_abrupt: bool,
}

/// Where a row has got to.
#[derive(Clone, Copy)]
struct Step {
    /// From 0 again, if a delayed row repeats.
    tick: u32,
    speed: u32,
    is_first: bool,
}

impl Channel {
    pub fn new(number: usize, score: &Score) -> Self {
        let strip = score.channels[number];
        Self {
            number,
            instrument: (score.format == Mad).into(),
            volume: FULL_VOLUME,
            strip_volume: strip.volume,
            pan: strip.pan,
            strip_pan: strip.pan,
            surround: strip.surround,
            cutoff: OPEN,
            ..Self::default()
        }
    }

    pub fn tick(&mut self, cell: Cell, now: Tick<'_>, score: &Score, shared: &mut Shared) {
        if now.number == 0 {
            self.effects = self.memory.decode(cell, score);
        }
        let (delay, speed) = (delay_of(&self.effects), now.visit.speed);
        let is_due = now.number == delay && delay < speed;
        if is_due {
            self.take(cell, score, shared);
        } else if now.number == 0 && score.format == Mod {
            // ProTracker delays the note alone.
            self.take(Cell { note: Note::None, ..cell }, score, shared);
        }
        let tick = now.number % speed;
        let is_first = now.number == 0 || tick == 0 && !matches!(score.format, Xm | Mad);
        let ([column, rest @ ..], mut passing) = (self.effects, Passing::default());
        passing.is_abrupt = is_due && cell.instrument != 0 && score.format == Xm;
        if now.number >= delay && delay < speed {
            self.obey(column, Step { tick, speed, is_first: is_due }, &mut passing, score, shared);
        }
        for effect in rest {
            self.obey(effect, Step { tick, speed, is_first }, &mut passing, score, shared);
        }
        self.steer(&passing, score);
    }

    fn steer(&mut self, passing: &Passing, score: &Score) {
        let Some(voice) = &mut self.voice else { return };
        let is_audible = self.volume > 0 && !passing.is_silent;
        let volume = if is_audible {
            (f32::from(self.volume) + passing.volume).clamp(0.0, 64.0)
        } else {
            0.0
        };
        voice.rate = slid(self.rate * semitones(passing.semitones), passing.units, score);
        voice.is_abrupt = passing.is_abrupt;
        voice.volume = volume * f32::from(self.strip_volume) / 4096.0;
        voice.pan = ((f32::from(self.pan) + passing.pan) / 256.0).clamp(0.0, 1.0);
        (voice.surround, voice.cutoff, voice.resonance) =
            (self.surround, self.cutoff, self.resonance);
    }

    fn obey(
        &mut self,
        effect: Effect,
        step: Step,
        passing: &mut Passing,
        score: &Score,
        shared: &mut Shared,
    ) {
        let by = |slide: Slide| if step.is_first { slide.first } else { slide.later };
        let moved =
            |level: u8, slide, most: u8| (i16::from(level) + by(slide)).clamp(0, most.into()) as u8;
        match effect {
            Effect::Arpeggio(x, y) => {
                // FastTracker counts a row's ticks down.
                let turn = if score.format == Xm && step.tick > 0 {
                    step.speed - step.tick
                } else {
                    step.tick
                };
                passing.semitones += f64::from([0, x, y][turn as usize % 3]);
            }
            Effect::Pitch(slide) if self.voice.is_some() => {
                self.rate = slid(self.rate, by(slide).into(), score)
            }
            Effect::Glide(units) => {
                self.glide(if step.is_first { 0.0 } else { units.into() }, passing, score)
            }
            Effect::Wobble { of, speed, depth } => {
                let wobble = &mut self.wobbles[of as usize];
                let given = |new, old| if new != 0 || score.format == Mad { new } else { old };
                (wobble.speed, wobble.depth) =
                    (given(speed, wobble.speed), given(depth, wobble.depth));
                self.wobble(of, step, passing, score);
            }
            Effect::Tremor(on, off) => {
                self.tremor %= on + off;
                passing.is_silent = self.tremor >= on;
                self.tremor += u8::from(!step.is_first || score.format != Xm);
            }
            Effect::VolumeSlide(slide) => self.volume = moved(self.volume, slide, FULL_VOLUME),
            Effect::ChannelVolumeSlide(slide) => {
                self.strip_volume = moved(self.strip_volume, slide, FULL_VOLUME)
            }
            Effect::GlobalVolumeSlide(slide) => {
                shared.global_volume = moved(shared.global_volume, slide, FULL_GLOBAL_VOLUME);
            }
            Effect::PanSlide(slide) => self.set_pan(self.pan.saturating_add_signed(by(slide))),
            Effect::Retrigger { every, change } if every > 0 => {
                // Only the later trackers count across rows.
                let is_due = match score.format {
                    S3m | It => self.since_strike >= every,
                    Xm if change != 0 => self.since_strike >= every - 1,
                    _ => {
                        step.tick.is_multiple_of(every.into())
                            && (step.tick > 0 || score.format == Mod)
                    }
                };
                if is_due {
                    self.retrigger(change, score, shared);
                }
                self.since_strike =
                    self.since_strike.saturating_add((!is_due || score.format != Xm).into());
            }
            Effect::CutAt(tick) if step.tick == u32::from(tick) => match score.format {
                Mod | Xm => self.volume = 0,
                _ => self.end_note(Fate::Cut, score),
            },
            Effect::OffAt(tick) if step.tick == u32::from(tick) => self.end_note(Fate::Off, score),
            _ if step.is_first => {
                passing.is_abrupt |= matches!(
                    effect,
                    Effect::Volume(_)
                        | Effect::ChannelVolume(_)
                        | Effect::Pan(_)
                        | Effect::GlobalVolume(_)
                );
                self.set(effect, score, shared);
            }
            _ => {}
        }
    }

    /// The commands that act once.
    fn set(&mut self, effect: Effect, score: &Score, shared: &mut Shared) {
        match (effect, &mut self.voice) {
            (Effect::Glissando(is_on), _) => self.glides_by_semitones = is_on,
            (Effect::VibratoSpeed(speed @ 1..), _) => {
                self.wobbles[Wobbling::Pitch as usize].speed = speed
            }
            (Effect::Waveform(of, number), _) => {
                let wobble = &mut self.wobbles[of as usize];
                (wobble.shape, wobble.runs_on) = (Shape::numbered(number), number & 4 != 0);
            }
            (Effect::Volume(volume), _) => self.volume = volume,
            (Effect::ChannelVolume(volume), _) => self.strip_volume = volume,
            (Effect::GlobalVolume(volume), _) => shared.global_volume = volume,
            (Effect::Pan(pan), _) => self.set_pan(pan),
            (Effect::Surround(is_on), _) => self.surround = is_on,
            (Effect::Cutoff(cutoff), _) => self.cutoff = cutoff,
            (Effect::Resonance(resonance), _) => self.resonance = resonance,
            (Effect::Past(fate), _) => {
                let left = shared.lingering.iter_mut().filter(|voice| voice.channel == self.number);
                left.for_each(|voice| voice.meet(fate, score));
            }
            (Effect::EnvelopeAt(tick), Some(voice)) => voice.life.envelopes[0].tick = tick.into(),
            (Effect::EnvelopeOn(which, is_on), Some(voice)) => {
                voice.life.envelopes[which].is_on = is_on
            }
            (Effect::Displaced(fate), Some(voice)) => voice.displaced = fate,
            _ => {}
        }
    }

    fn set_pan(&mut self, pan: u16) {
        self.pan = pan.min(2 * CENTRE);
        (self.strip_pan, self.surround) = (self.pan, false);
    }

    fn glide(&mut self, units: f64, passing: &mut Passing, score: &Score) {
        let Some(goal) = self.goal else { return };
        self.rate = if goal > self.rate {
            slid(self.rate, units, score).min(goal)
        } else {
            slid(self.rate, -units, score).max(goal)
        };
        if self.glides_by_semitones {
            let away = 12.0 * (self.rate / goal).log2();
            passing.semitones += away.round() - away;
        }
        if self.rate == goal && matches!(score.format, Mod | It) {
            self.goal = None;
        }
    }

    fn wobble(&mut self, of: Wobbling, step: Step, passing: &mut Passing, score: &Score) {
        let wobble = &mut self.wobbles[of as usize];
        let is_modern = score.format == It && !score.dialect.old_effects;
        let moves_first = match of {
            Wobbling::Pitch => is_modern || score.format == It && !step.is_first,
            Wobbling::Volume => score.format == Mad,
            Wobbling::Pan => false,
        };
        let moves_after = is_modern || score.format == Mad || !step.is_first || of == Wobbling::Pan;
        if moves_first {
            wobble.advance(4);
        }
        let value = if step.is_first && score.dialect.protracker { 0.0 } else { wobble.value() };
        if !moves_first && moves_after {
            wobble.advance(if of == Wobbling::Pan { 1 } else { 4 });
        }
        match (of, score.format) {
            (Wobbling::Pitch, Mad) => {
                passing.semitones += 12.0 * f64::from(1.0 + value / 512.0).log2()
            }
            (Wobbling::Pitch, _) => {
                passing.units += f64::from(value) * if is_modern { 1.0 } else { -2.0 }
            }
            (Wobbling::Volume, Mad) => passing.volume += value,
            (Wobbling::Volume, Mod | Xm) => passing.volume += 4.0 * value,
            (Wobbling::Volume, _) => passing.volume += 2.0 * value,
            (Wobbling::Pan, _) => passing.pan += 8.0 * value,
        }
    }
}
