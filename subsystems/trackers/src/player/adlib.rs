//! The FM instruments of an S3M, on xmrs's model of the AdLib's chip.

use xmrs::generators::opl::driver::OplDriver;

use super::channel::Channel;
use crate::score::Score;

/// A rate of 8,363 stands for middle C.
const MILLIHERTZ_PER_RATE: f64 = 261_625.0 / 8363.0;
const GAIN: f32 = 3.0 / 32_768.0;

#[derive(Default)]
pub struct Adlib {
    chip: Option<Box<OplDriver>>,
    gain: f32,
    /// For each channel, whether its note has yet to be keyed. The chip is not silent at volume 0,
    /// so a note waits until it has some.
    waiting: Vec<bool>,
}

/// A player is cloned before it starts, when it has no chip yet.
impl Clone for Adlib {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Adlib {
    pub fn for_score(score: &Score, rate: f64) -> Self {
        let is_needed = score.samples.iter().any(|sample| sample.adlib.is_some());
        Self {
            chip: is_needed.then(|| Box::new(OplDriver::new(rate as u32))),
            gain: GAIN * score.gain,
            waiting: vec![false; score.channels.len()],
        }
    }

    /// Tells the chip what the channels' voices are now doing.
    pub fn follow(&mut self, channels: &[Channel], score: &Score) {
        let Some(chip) = &mut self.chip else { return };
        for (number, channel) in channels.iter().enumerate() {
            let playing = channel.voice.as_ref().filter(|voice| !voice.is_over());
            let Some((voice, patch)) = playing
                .and_then(|voice| Some((voice, score.samples[voice.sample].adlib.as_ref()?)))
            else {
                chip.note_off(number);
                continue;
            };
            let pitch = (voice.rate * MILLIHERTZ_PER_RATE).min(6e6) as u32;
            let volume = (63.0 * voice.loudness() / score.gain).round().min(63.0) as u8;
            self.waiting[number] |= voice.is_new();
            if volume > 0 && std::mem::take(&mut self.waiting[number]) {
                chip.note_on(number, patch, pitch, volume, voice.pan < 0.67, voice.pan > 0.33);
            } else {
                chip.set_frequency(number, pitch);
                chip.set_volume(number, volume);
            }
        }
    }

    pub fn mix(&mut self, left: &mut [f32], right: &mut [f32]) {
        let Some(chip) = &mut self.chip else { return };
        for (left, right) in left.iter_mut().zip(right) {
            let frame = chip.render_frame();
            *left += frame.0 as f32 * self.gain;
            *right += frame.1 as f32 * self.gain;
        }
    }
}
