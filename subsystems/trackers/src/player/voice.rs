//! One sounding note.

use super::envelope::Progress;
use super::filter::{Filter, OPEN};
use super::reel::Reel;
use super::{pitch, wobble};
use crate::score::{Fate, Instrument, Score, TrackerFormat};

/// Abrupt changes of level take these times, so that they do not click.
const RISE_SECONDS: f64 = 0.000_36;
const FALL_SECONDS: f64 = 0.001;
/// FastTracker takes longer, and its songs count on that.
const XM_SECONDS: f64 = 0.005;

#[derive(Clone, Default)]
pub struct Voice {
    pub channel: usize,
    /// From 0.
    pub instrument: usize,
    pub sample: usize,
    pub key: u8,
    /// The sample that takes over at the end of this one's loop, as on an Amiga.
    pub queued: Option<usize>,
    pub displaced: Fate,
    pub life: Life,
    // What its channel sets on each tick.
    pub rate: f64,
    pub volume: f32,
    /// From 0 to 1.
    pub pan: f32,
    pub surround: bool,
    pub cutoff: u8,
    pub resonance: u8,
    /// Its level or pan has been set, not slid, so the change is not spread over the tick.
    pub is_abrupt: bool,

    reel: Reel,
    filter: Filter,
    age: u32,
    loudness: f32,
    gains: [f32; 2],
    targets: [f32; 2],
    /// The frames until the gains are at their targets.
    ramp: u32,
    is_cut: bool,
    has_run_out: bool,
}

/// What starts again with a note's instrument.
#[derive(Clone, Default)]
pub struct Life {
    pub envelopes: [Progress; 3],
    is_released: bool,
    is_fading: bool,
    faded: f32,
    ticks: u32,
}

impl Life {
    pub fn new(instrument: &Instrument) -> Self {
        let envelopes =
            [0, 1, 2].map(|n| Progress { is_on: instrument.envelopes[n].enabled, tick: 0 });
        Self { envelopes, ..Self::default() }
    }

    pub fn is_held(&self) -> bool {
        !self.is_released && self.faded < 1.0
    }
}

impl Voice {
    pub fn new(channel: usize, instrument: usize, key: u8, sample: usize, score: &Score) -> Self {
        let played = &score.instruments[instrument];
        let (life, displaced) = (Life::new(played), played.displaced);
        let new = Self {
            channel,
            instrument,
            sample,
            key,
            life,
            displaced,
            cutoff: OPEN,
            ..Self::default()
        };
        new.restarted(0, score)
    }

    /// The same note, with its sample starting afresh.
    pub fn restarted(&self, frame: u32, score: &Score) -> Self {
        let sample = &score.samples[self.sample];
        let repeat = sample.sustain.filter(|_| !self.life.is_released).or(sample.repeat);
        let (reel, filter) = (Reel::new(frame, repeat), Filter::default());
        Self { reel, filter, age: 0, gains: [0.0; 2], ramp: 0, has_run_out: false, ..self.clone() }
    }

    pub fn meet(&mut self, fate: Fate, score: &Score) {
        match fate {
            Fate::Cut => self.cut(),
            Fate::Continue => {}
            Fate::Fade => self.life.is_fading = true,
            Fate::Off => {
                let sample = &score.samples[self.sample];
                if !std::mem::replace(&mut self.life.is_released, true) && sample.sustain.is_some()
                {
                    self.reel.set_loop(sample.repeat);
                }
                // In Impulse Tracker, an envelope that will end is left to do so first.
                self.life.is_fading |= score.format != TrackerFormat::It
                    || !self.life.envelopes[0].is_on
                    || score.instruments[self.instrument].envelopes[0].repeat.is_some();
            }
        }
    }

    pub fn cut(&mut self) {
        self.is_cut = true;
    }

    pub fn is_cut(&self) -> bool {
        self.is_cut
    }

    pub fn is_over(&self) -> bool {
        self.has_run_out || self.is_cut && self.ramp == 0 && self.gains == [0.0; 2]
    }

    /// Whether this is its first tick.
    pub fn is_new(&self) -> bool {
        self.age == 1
    }

    pub fn loudness(&self) -> f32 {
        self.loudness
    }

    /// Moves its envelopes on, and works out how it sounds until the next tick.
    pub fn tick(&mut self, score: &Score, level: f32, output_rate: f64, frames: u32) {
        let (instrument, sample) =
            (&score.instruments[self.instrument], &score.samples[self.sample]);
        let life = &mut self.life;
        let [swell, sway, bend] = [0, 1, 2].map(|n| {
            life.envelopes[n].step(&instrument.envelopes[n], !life.is_released, score.format)
        });
        if score.format == TrackerFormat::It {
            let has_ended = life.envelopes[0].has_ended(&instrument.envelopes[0]);
            life.is_fading |= has_ended;
            self.is_cut |= has_ended && swell == Some(0.0) || life.faded >= 1.0;
        }
        if life.is_fading {
            life.faded = (life.faded + instrument.fade).min(1.0);
        }
        let mut rate = self.rate;
        if sample.vibrato.depth != 0.0 {
            let steps = life.ticks.wrapping_add((score.format == TrackerFormat::Xm).into());
            let phase = (steps as u8).wrapping_mul(sample.vibrato.speed);
            let grown = (sample.vibrato.rise * (life.ticks as f32 + 1.0)).min(1.0);
            let units =
                f64::from(wobble::wave(sample.vibrato.shape, phase) * sample.vibrato.depth * grown);
            rate = match score.format {
                TrackerFormat::It => rate * pitch::semitones(units / 64.0),
                _ => pitch::slid(rate, units, score),
            };
        }
        let mut cutoff = f32::from(self.cutoff);
        match bend {
            Some(bend) if instrument.sweeps_filter => cutoff *= (bend + 1.0) / 2.0,
            Some(bend) => rate *= pitch::semitones(16.0 * f64::from(bend)),
            None => {}
        }
        self.filter.tune(cutoff, self.resonance, output_rate);
        self.reel.set_speed(rate / output_rate);
        (life.ticks, self.age) = (life.ticks.wrapping_add(1), self.age.saturating_add(1));

        let kept = (1.0 - life.faded) * (1.0 - instrument.attenuation) * (1.0 - sample.attenuation);
        self.loudness =
            if self.is_cut { 0.0 } else { level * self.volume * swell.unwrap_or(1.0) * kept };
        let pan = self.pan + sway.unwrap_or(0.0) * self.pan.min(1.0 - self.pan);
        let sides = match score.format {
            _ if self.surround => [0.5, -0.5],
            TrackerFormat::Xm => [(1.0 - pan).sqrt(), pan.sqrt()],
            _ => [1.0 - pan, pan],
        };
        self.aim(sides.map(|side| side * self.loudness), score.format, output_rate, frames);
    }

    fn aim(&mut self, targets: [f32; 2], format: TrackerFormat, output_rate: f64, frames: u32) {
        let seconds = match format {
            TrackerFormat::Xm => XM_SECONDS,
            _ if targets[0] > self.gains[0] || targets[1] > self.gains[1] => RISE_SECONDS,
            _ => FALL_SECONDS,
        };
        let is_abrupt =
            std::mem::take(&mut self.is_abrupt) || [targets, self.gains].contains(&[0.0; 2]);
        self.targets = targets;
        self.ramp = match is_abrupt {
            _ if targets == self.gains => 0,
            true => (seconds * output_rate).ceil() as u32,
            false => frames.max(1),
        };
    }

    /// Adds its next frames to these.
    pub fn mix(&mut self, score: &Score, left: &mut [f32], right: &mut [f32]) {
        let mut sample = &score.samples[self.sample];
        if sample.adlib.is_some() {
            (self.gains, self.ramp) = (self.targets, 0);
            return;
        }
        if self.is_over() {
            return;
        }
        for (left, right) in left.iter_mut().zip(right) {
            if let Some(next) = self.queued.filter(|_| self.reel.is_at_end(sample)) {
                (self.sample, self.queued, sample) = (next, None, &score.samples[next]);
                self.reel.enter_loop_of(sample);
            }
            let Some(frame) = self.reel.read(sample) else {
                self.has_run_out = true;
                return;
            };
            if self.ramp > 0 {
                self.ramp -= 1;
                let part = self.ramp as f32 / (self.ramp + 1) as f32;
                self.gains =
                    [0, 1].map(|n| self.targets[n] + (self.gains[n] - self.targets[n]) * part);
            }
            let frame = self.filter.pass(frame);
            *left += frame[0] * self.gains[0];
            *right += frame[1] * self.gains[1];
        }
    }
}
