//! What a host can see of the audio domain while another thread drives it, and the final fade.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};
use std::time::Duration;

use crate::MAX_CHANNELS;

const FADE_SECONDS: f64 = 0.05;
/// The present load follows a change over about this long.
const LOAD_SECONDS: f64 = 0.25;
/// Levels are measured for this long after they were last asked for.
const METERED_SECONDS: f64 = 1.0;
const NEVER: u64 = u64::MAX;

/// Shared between the audio thread and its host.
pub struct AudioMonitor {
    rate: f64,
    /// The bits of an `f32`. Those of positive numbers sort as the numbers do.
    peak_load: AtomicU32,
    load: AtomicU32,
    peaks: [AtomicU32; MAX_CHANNELS as usize],
    metered_until: AtomicU64,
    rendered: AtomicU64,
    heap_calls: AtomicU64,
    is_standing: AtomicBool,
    fade_asked: AtomicU64,
    fade_began: AtomicU64,
}

impl AudioMonitor {
    pub(crate) fn new(rate: u32) -> Self {
        Self {
            rate: rate.into(),
            peak_load: AtomicU32::new(0),
            load: AtomicU32::new(0),
            peaks: [const { AtomicU32::new(0) }; _],
            metered_until: AtomicU64::new(0),
            rendered: AtomicU64::new(0),
            heap_calls: AtomicU64::new(0),
            is_standing: AtomicBool::new(false),
            fade_asked: AtomicU64::new(NEVER),
            fade_began: AtomicU64::new(NEVER),
        }
    }

    /// The most that one block has taken to render, as a fraction of the time that it lasts.
    pub fn peak_load(&self) -> f32 {
        f32::from_bits(self.peak_load.load(Relaxed))
    }

    /// The share of the last quarter of a second or so that was spent rendering.
    pub fn load(&self) -> f32 {
        f32::from_bits(self.load.load(Relaxed))
    }

    /// The first sample that has not been rendered.
    pub fn rendered(&self) -> u64 {
        self.rendered.load(Relaxed)
    }

    /// Each channel's peak since the last call. Nothing is measured until the first, or once there has
    /// been none for a second.
    pub fn take_peaks(&self) -> impl Iterator<Item = f32> {
        self.metered_until.store(self.rendered() + (METERED_SECONDS * self.rate) as u64, Relaxed);
        self.peaks.iter().map(|peak| f32::from_bits(peak.swap(0, Relaxed)))
    }

    pub(crate) fn note_output(&self, start: u64, quantum: &[f32], channels: usize) {
        self.rendered.store(start + (quantum.len() / channels) as u64, Relaxed);
        if start < self.metered_until.load(Relaxed) {
            for (channel, peak) in self.peaks.iter().enumerate().take(channels) {
                let samples = quantum[channel..].iter().step_by(channels);
                peak.fetch_max(samples.fold(0.0, |most, it| it.abs().max(most)).to_bits(), Relaxed);
            }
        }
    }

    /// How many times the audio thread has had to call the system allocator.
    pub fn heap_calls(&self) -> u64 {
        self.heap_calls.load(Relaxed)
    }

    /// Whether a pause has faded the output and stopped time.
    pub fn is_standing(&self) -> bool {
        self.is_standing.load(Relaxed)
    }

    pub(crate) fn note_quantum(&self, is_standing: bool) {
        self.is_standing.store(is_standing, Relaxed);
    }

    /// Fades the output to silence for good, from `sample`, or at once if that has passed.
    pub fn fade_out(&self, sample: u64) {
        self.fade_asked.fetch_min(sample, Relaxed);
    }

    /// The sample on which the fade began, once it has.
    pub fn fade_began(&self) -> Option<u64> {
        Some(self.fade_began.load(Relaxed)).filter(|&sample| sample != NEVER)
    }

    /// The first sample after the fade, once it has begun.
    pub fn silent_from(&self) -> Option<u64> {
        self.fade_began.load(Relaxed).checked_add((FADE_SECONDS * self.rate) as u64)
    }

    pub(crate) fn note_load(&self, busy: Duration, frames: u64) {
        if frames > 0 {
            let load = (busy.as_secs_f64() * self.rate / frames as f64) as f32;
            self.peak_load.fetch_max(load.to_bits(), Relaxed);
            let weight = (frames as f64 / (LOAD_SECONDS * self.rate)).min(1.0) as f32;
            self.load.store((self.load() + weight * (load - self.load())).to_bits(), Relaxed);
        }
    }

    /// Says whether these are the first.
    pub(crate) fn note_heap_calls(&self, calls: u64) -> bool {
        calls > 0 && self.heap_calls.swap(calls, Relaxed) == 0
    }

    pub(crate) fn apply_fade(&self, start: u64, quantum: &mut [f32], channels: usize) {
        let asked = self.fade_asked.load(Relaxed);
        if asked >= start + (quantum.len() / channels) as u64 {
            return;
        }
        let began = self.fade_began.load(Relaxed).min(asked.max(start));
        self.fade_began.store(began, Relaxed);
        for (frame, sample) in quantum.chunks_exact_mut(channels).zip(start..) {
            let done = (sample.saturating_sub(began) as f64 / (FADE_SECONDS * self.rate)).min(1.0);
            let gain = (1.0 - done * done * (3.0 - 2.0 * done)) as f32;
            frame.iter_mut().for_each(|sample| *sample *= gain);
        }
    }
}
