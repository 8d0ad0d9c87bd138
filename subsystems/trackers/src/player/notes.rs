//! What a cell's note and instrument do to its channel.

use super::Shared;
use super::channel::Channel;
use super::pitch::rate_of;
use super::voice::{Life, Voice};
use crate::effect::{Effect, glides};
use crate::score::TrackerFormat::{It, Mad, Mod, S3m, Xm};
use crate::score::{CENTRE, Cell, FULL_VOLUME, Fate, Likeness, MIDDLE_C, Note, Sample, Score};

impl Channel {
    pub fn take(&mut self, cell: Cell, score: &Score, shared: &mut Shared) {
        let is_named = cell.instrument != 0;
        let is_another = is_named && cell.instrument != self.instrument;
        if is_named {
            self.instrument = cell.instrument;
        }
        // The older trackers glide in silence from a sample that has run out.
        let is_sounding = self.voice.as_ref().is_some_and(|voice| {
            !voice.is_cut() && (!voice.is_over() || matches!(score.format, Mod | Xm))
        });
        match (cell.note, self.key) {
            (Note::On(key), _) if is_sounding && glides(&self.effects) => {
                self.aim_at(key, is_named, score, shared);
            }
            (Note::On(key), _) => self.strike(key, is_named, score, shared),
            (Note::None, Some(key))
                if score.format == It && is_named && (is_another || !is_sounding) =>
            {
                self.strike(key, true, score, shared);
            }
            (Note::None, _) if is_named && score.format != Mad => self.renew(score),
            (Note::None, _) => {}
            (Note::Off, _) => self.end_note(Fate::Off, score),
            (Note::Fade, _) => self.end_note(Fate::Fade, score),
            (Note::Cut, _) => {
                self.end_note(Fate::Cut, score);
                self.key = None;
            }
        }
    }

    pub fn end_note(&mut self, fate: Fate, score: &Score) {
        let Some(voice) = &mut self.voice else { return };
        if score.format == Xm && !voice.life.envelopes[0].is_on {
            self.volume = 0;
        }
        voice.meet(fate, score);
    }

    /// An instrument with no new note: its volume, at least, is as at the start.
    fn renew(&mut self, score: &Score) {
        let named = score.sounded(self.instrument, self.key.unwrap_or(MIDDLE_C));
        match (&mut self.voice, named) {
            (Some(voice), _) if score.format == Xm => {
                let sample = &score.samples[voice.sample];
                (self.volume, self.pan) = (sample.volume, sample.pan.unwrap_or(self.pan));
                voice.life = Life::new(&score.instruments[voice.instrument]);
            }
            (voice, Some((_, sample))) => {
                self.volume = score.samples[sample].volume;
                if let Some(voice) = voice.as_mut().filter(|_| score.format == Mod) {
                    voice.queued = Some(sample).filter(|&sample| sample != voice.sample);
                }
            }
            _ => {}
        }
    }

    /// A note that is glided to.
    fn aim_at(&mut self, key: u8, is_named: bool, score: &Score, shared: &mut Shared) {
        self.key = Some(key);
        if is_named {
            self.renew(score);
        }
        let (Some(voice), named) = (&mut self.voice, score.sounded(self.instrument, key)) else {
            return;
        };
        let (sounded, sample) = named.unwrap_or((key, voice.sample));
        if score.format == It && is_named && named.is_some() {
            let instrument = usize::from(self.instrument - 1);
            if score.dialect.separate_glide || instrument != voice.instrument {
                (voice.instrument, voice.life) =
                    (instrument, Life::new(&score.instruments[instrument]));
            }
            if !score.dialect.separate_glide && sample != voice.sample {
                let mut old = voice.clone();
                voice.sample = sample;
                *voice = voice.restarted(0, score);
                old.cut();
                shared.keep(old);
            }
        }
        let sample = &score.samples[voice.queued.unwrap_or(voice.sample)];
        self.goal = Some(rate_of(sounded, sample.finetune, sample, score));
    }

    fn strike(&mut self, key: u8, is_named: bool, score: &Score, shared: &mut Shared) {
        self.key = Some(key);
        let Some((sounded, number)) = score.sounded(self.instrument, key) else {
            if !matches!(score.format, S3m | It) {
                self.voice.iter_mut().for_each(Voice::cut);
            }
            return;
        };
        let (played, sample) = (usize::from(self.instrument - 1), &score.samples[number]);
        let instrument = &score.instruments[played];
        let mut voice = Voice::new(self.number, played, key, number, score);
        if let Some(old) = self.voice.take() {
            self.displace(old, &mut voice, is_named, score, shared);
        }
        let finetune = match self.effects[1] {
            Effect::Finetune(finetune) => f64::from(finetune) / 128.0,
            _ => sample.finetune,
        };
        self.rate = rate_of(sounded, finetune, sample, score);
        if score.format != Mod {
            self.goal = None;
        }
        if let Effect::Offset(frame) = self.effects[1] {
            voice = voice.restarted(landing(frame, sample, score), score);
        }
        if is_named || score.format == Mad {
            self.volume = sample.volume;
        }
        if is_named || score.format != Xm {
            let own = sample.pan.or(instrument.pan);
            let spread = (f32::from(key) - f32::from(instrument.spread.0)) * instrument.spread.1;
            self.pan =
                own.unwrap_or(self.strip_pan).saturating_add_signed(spread as i16).min(2 * CENTRE);
            self.surround &= own.is_none();
        }
        self.cutoff = instrument.cutoff.unwrap_or(self.cutoff);
        self.resonance = instrument.resonance.unwrap_or(self.resonance);
        let restarted = if score.format == It { 1 } else { 2 };
        for wobble in self.wobbles[..restarted].iter_mut().filter(|wobble| !wobble.runs_on) {
            wobble.phase = 0;
        }
        (self.voice, self.since_strike) = (Some(voice), 0);
    }

    /// Hands the channel from one voice to the next.
    fn displace(
        &self,
        mut old: Voice,
        new: &mut Voice,
        is_named: bool,
        score: &Score,
        shared: &mut Shared,
    ) {
        let instrument = &score.instruments[new.instrument];
        if score.format == Xm && !is_named {
            new.life = old.life.clone();
        }
        for n in (0..3).filter(|&n| instrument.envelopes[n].carries) {
            if old.instrument == new.instrument && old.life.is_held() {
                new.life.envelopes[n].tick = old.life.envelopes[n].tick;
            }
        }
        old.meet(if old.volume > 0.0 { old.displaced } else { Fate::Cut }, score);
        if !old.is_over() {
            shared.keep(old);
        }
        let Some((likeness, fate)) = instrument.duplicates else { return };
        for other in &mut shared.lingering {
            let is_like = match likeness {
                Likeness::Key => other.key == new.key,
                Likeness::Sample => other.sample == new.sample,
                Likeness::Instrument => true,
            };
            if is_like && (other.channel, other.instrument) == (new.channel, new.instrument) {
                other.meet(fate, score);
            }
        }
    }

    pub fn retrigger(&mut self, change: u8, score: &Score, shared: &mut Shared) {
        self.since_strike = 0;
        let Some(voice) = &mut self.voice else { return };
        if score.format == It && voice.is_over() {
            return;
        }
        let mut old = std::mem::replace(voice, voice.restarted(0, score));
        old.cut();
        shared.keep(old);
        let volume = match change {
            1..=5 => self.volume.saturating_sub(1 << (change - 1)),
            6 => self.volume * 2 / 3,
            7 => self.volume / 2,
            9..=13 => self.volume + (1 << (change - 9)),
            14 => self.volume * 3 / 2,
            15 => self.volume * 2,
            _ => self.volume,
        };
        self.volume = volume.min(FULL_VOLUME);
    }
}

/// Where a note starts, for an offset that may be past the end of its sample.
fn landing(frame: u32, sample: &Sample, score: &Score) -> u32 {
    match (score.format, sample.repeat) {
        (_, repeat) if frame < repeat.map_or(sample.frames(), |it| it.end) => frame,
        (It, _) if !score.dialect.old_effects => 0,
        (Mad, _) if frame >= sample.frames() => 0,
        (Mod, Some(repeat)) => repeat.start,
        _ => frame,
    }
}
