//! Sound output through cpal.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::{Duration, Instant};

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{BufferSize, Device, ErrorKind, FromSample, SampleFormat, SizedSample, Stream};
use cpal::{StreamConfig, SupportedStreamConfig};

use crate::{Baton, priority};

/// Block sizes to try when none is asked for. ALSA's own default can be over a second long.
const BLOCKS: [u32; 3] = [256, 512, 1024];
/// Formats that can be written, best first.
const FORMATS: [SampleFormat; 9] = {
    use SampleFormat::{F32, F64, I8, I16, I24, I32, U8, U16, U32};
    [F32, F64, I32, I24, U32, I16, U16, I8, U8]
};
/// A callback is rendered in pieces of at most this many frames.
const PIECE: usize = 8192;

/// What the user asked of the device. Anything left out is the device's own choice.
#[derive(Clone, Debug, Default)]
pub struct Wishes {
    /// Any part of its name, in any letter case.
    pub name: Option<String>,
    /// Samples per second.
    pub rate: Option<u32>,
    /// How many channels.
    pub channels: Option<u16>,
    /// Frames per callback.
    pub block: Option<u32>,
}

/// Why there is no sound.
#[derive(Debug, thiserror::Error)]
pub enum SoundError {
    /// There is no default device, or it does not open.
    #[error("no sound device could be opened ({0})")]
    Unavailable(String),
    /// No device has the name that was asked for.
    #[error("no sound device matches {wanted:?}; found: {found}")]
    NoMatch {
        /// The part of a name that was asked for.
        wanted: String,
        /// The names that there are.
        found: String,
    },
    /// The device that was chosen cannot do what was asked.
    #[error("the sound device {device:?} {cause}")]
    Refused {
        /// Its name.
        device: String,
        /// What went wrong.
        cause: String,
    },
}

#[derive(Default)]
struct Health {
    callbacks: AtomicU64,
    xruns: AtomicU64,
    priority_refused: AtomicBool,
}

/// An open output stream. It plays silence until its [`baton`](Self::baton) is given an engine.
pub struct Speaker {
    _stream: Stream,
    name: String,
    config: StreamConfig,
    baton: Baton,
    health: Arc<Health>,
}

impl Speaker {
    /// Opens a device and starts it.
    pub fn open(wishes: &Wishes) -> Result<Self, SoundError> {
        let _quiet = quiet::Diagnostics::off();
        let device = choose_device(wishes.name.as_deref())?;
        let name = name_of(&device);
        let failed = |error: cpal::Error| match wishes.name {
            Some(_) => SoundError::Refused {
                device: name.clone(),
                cause: format!("does not open: {error}"),
            },
            None => SoundError::Unavailable(error.to_string()),
        };
        let format = choose_format(&device, wishes).map_err(failed)?;
        let format = format.map_err(|cause| SoundError::Refused { device: name.clone(), cause })?;

        let (baton, health) = (Baton::default(), Arc::<Health>::default());
        let open = |buffer_size| {
            let config = StreamConfig { buffer_size, ..format.config() };
            let stream = build(&device, config, format.sample_format(), &baton, &health)?;
            stream.play().map(|()| (stream, config))
        };
        let fixed =
            wishes.block.into_iter().chain(BLOCKS).find_map(|n| open(BufferSize::Fixed(n)).ok());
        let (stream, config) =
            fixed.map_or_else(|| open(BufferSize::Default), Ok).map_err(failed)?;
        Ok(Self { _stream: stream, name, config, baton, health })
    }

    /// The device's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The rate that its engine must have.
    pub fn rate(&self) -> u32 {
        self.config.sample_rate
    }

    /// The channels that its engine must have.
    pub fn channels(&self) -> u16 {
        self.config.channels
    }

    /// Where it looks for its engine.
    pub fn baton(&self) -> &Baton {
        &self.baton
    }

    /// How many times the device has asked for sound.
    pub fn callbacks(&self) -> u64 {
        self.health.callbacks.load(Relaxed)
    }

    /// How many dropouts the device has reported.
    pub fn xruns(&self) -> u64 {
        self.health.xruns.load(Relaxed)
    }

    /// Whether real-time priority has been refused since this was last asked.
    pub fn take_priority_refusal(&self) -> bool {
        self.health.priority_refused.swap(false, Relaxed)
    }
}

fn name_of(device: &Device) -> String {
    device.description().map_or_else(|_| "unnamed".into(), |description| description.name().into())
}

fn choose_device(wanted: Option<&str>) -> Result<Device, SoundError> {
    let host = cpal::default_host();
    let Some(wanted) = wanted else {
        return host.default_output_device().ok_or(SoundError::Unavailable("there is none".into()));
    };
    let mut devices: Vec<_> = host.output_devices().into_iter().flatten().collect();
    // ALSA's default device is not always among those that it lists.
    let is_unlisted =
        |default: &Device| devices.iter().all(|other| other.id().ok() != default.id().ok());
    let default = host.default_output_device().filter(is_unlisted);
    devices.extend(default.filter(|default| default.default_output_config().is_ok()));
    let names = |device: &Device| {
        let id = device.id().map_or_else(|_| String::new(), |id| id.id().into());
        [name_of(device), id].map(|name| name.to_lowercase())
    };
    let part = wanted.to_lowercase();
    let whole = devices.iter().find(|device| names(device).contains(&part));
    let partly =
        || devices.iter().find(|device| names(device).iter().any(|name| name.contains(&part)));
    whole.or_else(partly).cloned().ok_or_else(|| {
        let found: Vec<_> = devices.iter().map(name_of).collect();
        let found = if found.is_empty() { "none".into() } else { found.join(", ") };
        SoundError::NoMatch { wanted: wanted.into(), found }
    })
}

/// The outer error is the device's; the inner one says why the wishes cannot be met.
fn choose_format(
    device: &Device,
    wishes: &Wishes,
) -> Result<Result<SupportedStreamConfig, String>, cpal::Error> {
    let default = device.default_output_config()?;
    let rate = wishes.rate.unwrap_or(default.sample_rate());
    let channels = wishes.channels.unwrap_or(default.channels());
    let offered: Vec<_> = device.supported_output_configs()?.collect();
    let fitting = FORMATS.iter().find_map(|&format| {
        let mut ranges =
            offered.iter().filter(|r| (r.channels(), r.sample_format()) == (channels, format));
        ranges.find_map(|range| range.try_with_sample_rate(rate))
    });
    Ok(fitting.ok_or_else(|| {
        format!(
            "cannot play {channels} channels at {rate} Hz; its own choice is {} at {} Hz",
            default.channels(),
            default.sample_rate()
        )
    }))
}

fn build(
    device: &Device,
    config: StreamConfig,
    format: SampleFormat,
    baton: &Baton,
    health: &Arc<Health>,
) -> Result<Stream, cpal::Error> {
    let build = match format {
        SampleFormat::F64 => build_as::<f64>,
        SampleFormat::I32 => build_as::<i32>,
        SampleFormat::I24 => build_as::<cpal::I24>,
        SampleFormat::U32 => build_as::<u32>,
        SampleFormat::I16 => build_as::<i16>,
        SampleFormat::U16 => build_as::<u16>,
        SampleFormat::I8 => build_as::<i8>,
        SampleFormat::U8 => build_as::<u8>,
        _ => build_as::<f32>,
    };
    build(device, config, baton.clone(), health.clone())
}

fn build_as<T: SizedSample + FromSample<f32>>(
    device: &Device,
    config: StreamConfig,
    baton: Baton,
    health: Arc<Health>,
) -> Result<Stream, cpal::Error> {
    let mut piece = vec![0.0; PIECE * usize::from(config.channels)];
    let piece_lasts = Duration::from_secs_f64(PIECE as f64 / f64::from(config.sample_rate));
    // Exactly 1.0 would wrap round in a 24-bit format.
    let ceiling = if T::FORMAT.is_float() { f32::INFINITY } else { 1.0f32.next_down() };
    // ALSA's null device never blocks, and would hold a core for ever at real-time priority.
    let (counted, is_paced) = (health.clone(), !device.id().is_ok_and(|id| id.id() == "null"));
    let render = move |output: &mut [T], info: &cpal::OutputCallbackInfo| {
        if counted.callbacks.fetch_add(1, Relaxed) == 0 && is_paced && !priority::raise() {
            counted.priority_refused.store(true, Relaxed);
        }
        let stamp = info.timestamp();
        let mut heard_at =
            Instant::now() + stamp.playback.saturating_duration_since(stamp.callback);
        for output in output.chunks_mut(piece.len()) {
            let piece = &mut piece[..output.len()];
            baton.with(|audio| audio.process(piece, heard_at)).unwrap_or_else(|| piece.fill(0.0));
            for (out, sample) in output.iter_mut().zip(piece) {
                *out = T::from_sample(sample.clamp(-ceiling, ceiling));
            }
            heard_at += piece_lasts;
        }
    };
    // This may run on the audio thread. A stream that has died is noticed by its silence.
    let note = move |error: cpal::Error| match error.kind() {
        ErrorKind::Xrun => _ = health.xruns.fetch_add(1, Relaxed),
        ErrorKind::RealtimeDenied => health.priority_refused.store(true, Relaxed),
        _ => {}
    };
    device.build_output_stream(config, render, note, Some(Duration::from_secs(2)))
}

/// ALSA prints a page of diagnostics for each device that it fails to open. Ours is one line.
mod quiet {
    pub struct Diagnostics {
        #[cfg(target_os = "linux")]
        _captured: Option<std::rc::Rc<std::cell::RefCell<alsa::Output>>>,
    }

    impl Diagnostics {
        pub fn off() -> Self {
            Self {
                #[cfg(target_os = "linux")]
                _captured: alsa::Output::local_error_handler().ok(),
            }
        }
    }
}
