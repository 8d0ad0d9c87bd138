//! What drives the audio domain: a sound device, or failing that a silent clock.

use std::time::{Duration, Instant};

use triveni_audio::AudioSubsystem;
#[cfg(feature = "sound")]
use triveni_backends::sound::{SoundError, Speaker, Wishes};
use triveni_backends::{Baton, SilentClock};
use triveni_vruta::LogLevel;

use crate::sketch::console::tell;
use crate::sketch::flags::Flags;
use crate::{Result, Settings};

const SILENT_BLOCK: usize = 256;
/// A device that has asked for nothing for this long is taken to be lost.
const STALL: Duration = Duration::from_secs(3);

pub struct Driver {
    #[cfg(feature = "sound")]
    speaker: Option<Speaker>,
    clock: Option<SilentClock>,
    /// Where the engine is kept between blocks.
    baton: Baton,
    /// The sample count, and when it last moved.
    progress: Option<(u64, Instant)>,
}

impl Driver {
    #[cfg(feature = "sound")]
    pub fn open(flags: &Flags) -> Result<Self> {
        let Flags { rate, channels, block, .. } = *flags;
        match Speaker::open(&Wishes { name: flags.device.clone(), rate, channels, block }) {
            Ok(speaker) => {
                let baton = speaker.baton().clone();
                Ok(Self { speaker: Some(speaker), clock: None, baton, progress: None })
            }
            Err(SoundError::Unavailable(_)) => {
                Self::silent(flags, "no sound device could be opened")
            }
            Err(error) => Err(error.into()),
        }
    }

    #[cfg(not(feature = "sound"))]
    pub fn open(flags: &Flags) -> Result<Self> {
        Self::silent(flags, "this piece was built without Triveni's `sound` feature")
    }

    fn silent(flags: &Flags, cause: &str) -> Result<Self> {
        tell(
            LogLevel::Warning,
            format_args!(
                "{cause}, so the piece runs in silence; --render FILE.wav writes its sound"
            ),
        );
        let clock = SilentClock::start(flags.block.map_or(SILENT_BLOCK, |block| block as usize))?;
        Ok(Self {
            #[cfg(feature = "sound")]
            speaker: None,
            baton: clock.baton().clone(),
            clock: Some(clock),
            progress: None,
        })
    }

    /// Makes the engine's format the device's.
    pub fn adjust(&self, settings: Settings) -> Settings {
        #[cfg(feature = "sound")]
        if let Some(speaker) = &self.speaker {
            return settings.rate(speaker.rate()).channels(speaker.channels());
        }
        settings
    }

    pub fn start(&self, audio: AudioSubsystem) {
        #[cfg(feature = "sound")]
        if let Some(speaker) = &self.speaker {
            let (name, rate, channels) = (speaker.name(), speaker.rate(), speaker.channels());
            tell(
                LogLevel::Info,
                format_args!("playing on {name:?} at {rate} Hz, {channels} channels"),
            );
        }
        self.baton.give(Box::new(audio));
    }

    /// Passes on what the device has to say, and moves to the silent clock if it has stopped.
    pub fn supervise(&mut self, rendered: u64) {
        #[cfg(feature = "sound")]
        if self.speaker.as_ref().is_some_and(Speaker::take_priority_refusal) {
            tell(
                LogLevel::Warning,
                "real-time priority was refused, so sound may drop out under load; on Linux, \
                 raise your `rtprio` limit, usually by joining the `audio` group",
            );
        }
        let moved = self
            .progress
            .filter(|&(before, _)| before == rendered)
            .map_or_else(Instant::now, |(_, when)| when);
        self.progress = Some((rendered, moved));
        if self.clock.is_none()
            && moved.elapsed() > STALL
            && let Ok(clock) = SilentClock::start(SILENT_BLOCK)
            && let Some(audio) = self.baton.take()
        {
            tell(
                LogLevel::Warning,
                "the sound device has stopped, so the piece goes on in silence",
            );
            self.baton = clock.baton().clone();
            self.baton.give(audio);
            self.clock = Some(clock);
        }
    }

    pub fn xruns(&self) -> u64 {
        #[cfg(feature = "sound")]
        if let Some(speaker) = &self.speaker {
            return speaker.xruns();
        }
        0
    }

    /// Closes the device. One that is lost, or held by a stuck task, would never let go, so it is
    /// left to the end of the process. So is the engine, which other threads are still using.
    pub fn leave(self) {
        let began = Instant::now();
        let patient = std::iter::repeat_with(|| self.baton.take())
            .take_while(|_| began.elapsed() < STALL / 10);
        let audio = patient.flatten().next();
        if audio.is_none() || self.clock.is_some() {
            std::mem::forget(self);
        }
        std::mem::forget(audio);
    }
}
