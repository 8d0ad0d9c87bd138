//! What drives the audio domain: a sound device, or failing that a silent clock.

#[cfg(feature = "sound")]
mod device;

use triveni_audio::AudioSubsystem;
use triveni_backends::SilentClock;
use triveni_vruta::LogLevel;

use crate::sketch::console::tell;
use crate::sketch::flags::Flags;
use crate::{Result, Settings};

const SILENT_BLOCK: usize = 256;

pub enum Driver {
    #[cfg(feature = "sound")]
    Device(device::Device),
    Silent(SilentClock),
}

impl Driver {
    /// `channels` are asked for, if there are more than two and the flags name no number.
    #[cfg_attr(not(feature = "sound"), expect(unused_variables))]
    pub fn open(flags: &Flags, channels: Option<u16>) -> Result<Self> {
        #[cfg(feature = "sound")]
        let cause = match device::Device::open(flags, channels)? {
            Some(device) => return Ok(Self::Device(device)),
            None => "no sound device could be opened",
        };
        #[cfg(not(feature = "sound"))]
        let cause = "this piece was built without Triveni's `sound` feature";
        tell(
            LogLevel::Warning,
            format_args!(
                "{cause}, so the piece runs in silence; --render FILE.wav writes its sound"
            ),
        );
        Ok(Self::Silent(SilentClock::start(
            flags.block.map_or(SILENT_BLOCK, |block| block as usize),
        )?))
    }

    /// Makes the engine's format the device's.
    pub fn adjust(&self, settings: Settings) -> Settings {
        match self {
            #[cfg(feature = "sound")]
            Self::Device(device) => {
                settings.rate(device.speaker.rate()).channels(device.speaker.channels())
            }
            Self::Silent(_) => settings,
        }
    }

    pub fn start(&self, audio: AudioSubsystem) {
        match self {
            #[cfg(feature = "sound")]
            Self::Device(device) => device.start(audio),
            Self::Silent(clock) => clock.baton().give(Box::new(audio)),
        }
    }

    /// Looks after the device, and gives its count of dropouts. The supervisor calls this each round.
    pub fn supervise(&mut self) -> u64 {
        match self {
            #[cfg(feature = "sound")]
            Self::Device(device) => device.supervise(),
            Self::Silent(_) => 0,
        }
    }

    /// Closes the device. The engine is left to the end of the process, since other threads use it.
    pub fn leave(self) {
        match self {
            #[cfg(feature = "sound")]
            Self::Device(device) => device.leave(),
            Self::Silent(clock) => std::mem::forget(clock),
        }
    }
}
