//! A sound device, and the silent clock that stands in while it has stopped.

use std::time::Duration;

use triveni_audio::AudioSubsystem;
use triveni_backends::SilentClock;
use triveni_backends::sound::{SoundError, Speaker, Wishes};
use triveni_vruta::LogLevel;

use super::SILENT_BLOCK;
use crate::Result;
use crate::sketch::console::tell;
use crate::sketch::flags::Flags;

/// A device that has asked for nothing in this many of the supervisor's rounds (about 3 s) has
/// stopped. Rounds, not seconds: while the whole process is suspended, the device is not at fault.
const STALL_ROUNDS: u32 = 600;

pub struct Device {
    pub speaker: Speaker,
    stand_in: Option<SilentClock>,
    callbacks: u64,
    quiet_rounds: u32,
}

impl Device {
    /// There is none if no particular one was asked for, and the default does not open.
    pub fn open(flags: &Flags, liked_channels: Option<u16>) -> Result<Option<Self>> {
        let Flags { rate, block, .. } = *flags;
        let open =
            |channels| Speaker::open(&Wishes { name: flags.device.clone(), rate, channels, block });
        let liked = liked_channels.filter(|&liked| liked > 2 && flags.channels.is_none());
        match liked
            .and_then(|liked| open(Some(liked)).ok())
            .map_or_else(|| open(flags.channels), Ok)
        {
            Ok(speaker) => {
                Ok(Some(Self { speaker, stand_in: None, callbacks: 0, quiet_rounds: 0 }))
            }
            Err(SoundError::Unavailable(_)) => Ok(None),
            Err(error) => Err(error.into()),
        }
    }

    pub fn start(&self, audio: AudioSubsystem) {
        let (name, rate, channels) = (self.speaker.name(), audio.rate(), audio.channels());
        tell(LogLevel::Info, format_args!("playing on {name:?} at {rate} Hz, {channels} channels"));
        self.speaker.baton().give(Box::new(audio));
    }

    pub fn supervise(&mut self) -> u64 {
        if self.speaker.take_priority_refusal() {
            tell(
                LogLevel::Warning,
                "real-time priority was refused, so sound may drop out under load; on Linux, \
                 raise your `rtprio` limit, usually by joining the `audio` group",
            );
        }
        let is_calling =
            std::mem::replace(&mut self.callbacks, self.speaker.callbacks()) != self.callbacks;
        self.quiet_rounds = if is_calling { 0 } else { self.quiet_rounds.saturating_add(1) };
        match &self.stand_in {
            None if self.quiet_rounds > STALL_ROUNDS => self.stand_in(),
            Some(clock) if is_calling => {
                if let Some(audio) = clock.baton().take() {
                    tell(LogLevel::Info, "the sound device is back");
                    self.speaker.baton().give(audio);
                    self.stand_in = None;
                }
            }
            _ => {}
        }
        self.speaker.xruns()
    }

    fn stand_in(&mut self) {
        // If the engine is not there, it is a task that has stopped, and the watchdog names that.
        let Some(audio) = self.speaker.baton().take() else { return };
        self.stand_in = SilentClock::start(SILENT_BLOCK).ok();
        self.stand_in.as_ref().map_or(self.speaker.baton(), SilentClock::baton).give(audio);
        self.quiet_rounds = 0;
        tell(LogLevel::Warning, "the sound device has stopped, so the piece goes on in silence");
    }

    /// A device that has stopped, or is held by a stuck task, would never close, so it is left open.
    pub fn leave(self) {
        let audio = (0..100).find_map(|_| {
            std::thread::sleep(Duration::from_millis(1));
            self.speaker.baton().take()
        });
        if audio.is_none() || self.quiet_rounds > STALL_ROUNDS / 10 {
            std::mem::forget(self);
        }
        std::mem::forget(audio);
    }
}
