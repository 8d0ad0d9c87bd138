//! Turning one sound down while another plays.

use triveni_kriya::db;
use triveni_nodes::{Param, Signal};
use triveni_vruta::{Span, ms};

/// The settings for [`MixerStrip::duck`](crate::MixerStrip::duck).
#[derive(Clone, Copy, Debug)]
#[must_use = "these are only settings: give them to `.duck()`"]
pub struct Ducking {
    pub(crate) depth: f32,
    threshold: f32,
    attack: Span,
    release: Span,
}

impl Ducking {
    /// Down by this many decibels, from 0 to 120, while the key is at its threshold or above. A key of
    /// half that height gives half as many.
    pub fn by(decibels: f32) -> Self {
        let depth = clamp(decibels.abs(), 0.0, 120.0);
        Self { depth, threshold: -20.0, attack: ms(2.0), release: ms(150.0) }
    }

    /// The key's peak level for the whole depth, from -120 to 24 dB. The default is -20.
    pub fn threshold(self, decibels: f32) -> Self {
        Self { threshold: clamp(decibels, -120.0, 24.0), ..self }
    }

    /// The time to go 63% of the way down, in decibels. The default is 2 ms.
    pub fn attack(self, time: Span) -> Self {
        Self { attack: time, ..self }
    }

    /// The time to come 63% of the way back, which the attack adds to. The default is 150 ms.
    pub fn release(self, time: Span) -> Self {
        Self { release: time, ..self }
    }

    pub(crate) fn gain(self, key: &Signal, depth: &Param) -> Signal {
        // Adding a number keeps the key's end from ending the sound.
        let height = (key.channel(0).abs() + 0.0).max(key.channel(1).abs()) * db(-self.threshold);
        let share = height.min(1.0).follow(self.attack, self.release);
        (share * -Signal::from(depth).clip(0.0, 120.0)).db_to_gain()
    }
}

/// Unlike `f32::clamp`, it gives the lowest value for NaN.
fn clamp(setting: f32, lowest: f32, highest: f32) -> f32 {
    setting.max(lowest).min(highest)
}
