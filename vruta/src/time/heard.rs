//! The relation between the sample count, which is the master clock, and wall time.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicI64, AtomicU64};
use std::time::{Duration, Instant as WallTime};

const UNKNOWN: i64 = i64::MIN;
/// A report further than this from the estimate is a stall or a new device, and is taken whole.
const JUMP_NANOS: i64 = 50_000_000;
/// Smaller errors are jitter or drift, and are followed with this time constant.
const SETTLE_SECONDS: f64 = 0.5;

/// Says which sample is being heard. The audio thread reports; any thread reads.
pub struct HeardClock {
    rate: f64,
    epoch: WallTime,
    /// When sample 0 was heard, in nanoseconds after `epoch`.
    origin: AtomicI64,
    rendered: AtomicU64,
    stalls: AtomicU64,
}

impl HeardClock {
    pub(crate) fn new(rate: u32, start: u64) -> Self {
        let (origin, rendered) = (AtomicI64::new(UNKNOWN), AtomicU64::new(start));
        Self {
            rate: rate.into(),
            epoch: WallTime::now(),
            origin,
            rendered,
            stalls: AtomicU64::new(0),
        }
    }

    /// Reports that the `frames` samples from `sample` on begin to be heard at `when`.
    pub fn report(&self, sample: u64, frames: usize, when: WallTime) {
        let measured = self.nanos(when) - self.sample_nanos(sample);
        let origin = self.origin.load(Relaxed);
        let estimate = if origin == UNKNOWN || (measured - origin).abs() > JUMP_NANOS {
            self.stalls.fetch_add(u64::from(origin != UNKNOWN && measured > origin), Relaxed);
            measured
        } else {
            let weight = (frames as f64 / self.rate / SETTLE_SECONDS).min(1.0);
            origin + ((measured - origin) as f64 * weight) as i64
        };
        self.origin.store(estimate, Relaxed);
    }

    /// Reports that the count stands at `sample` on purpose, and could go on at `when`.
    pub fn hold(&self, sample: u64, when: WallTime) {
        self.origin.store(self.nanos(when) - self.sample_nanos(sample), Relaxed);
    }

    /// How many times the sound has fallen more than 50 ms behind wall time.
    pub fn stalls(&self) -> u64 {
        self.stalls.load(Relaxed)
    }

    /// The sample heard at `when`, if any has been. It never passes the last one rendered, so when
    /// the device stalls, every domain's time stalls with it.
    pub fn sample_at(&self, when: WallTime) -> Option<u64> {
        Some(self.forecast(when)?.min(self.rendered().checked_sub(1)?))
    }

    /// The sample that is heard at `when` if the device keeps going, rendered or not.
    pub fn forecast(&self, when: WallTime) -> Option<u64> {
        let origin = Some(self.origin.load(Relaxed)).filter(|&origin| origin != UNKNOWN)?;
        let elapsed = u64::try_from(self.nanos(when).saturating_sub(origin)).ok()?;
        Some((elapsed as f64 * self.rate / 1e9) as u64)
    }

    /// How long after `when` a sample will be heard, if that can be told yet.
    pub fn time_until(&self, sample: u64, when: WallTime) -> Option<Duration> {
        let origin = Some(self.origin.load(Relaxed)).filter(|&origin| origin != UNKNOWN)?;
        let nanos =
            origin.saturating_add(self.sample_nanos(sample)).saturating_sub(self.nanos(when));
        Some(Duration::from_nanos(nanos.max(0) as u64))
    }

    /// The first sample not yet rendered.
    pub fn rendered(&self) -> u64 {
        self.rendered.load(Acquire)
    }

    pub(crate) fn set_rendered(&self, sample: u64) {
        self.rendered.store(sample, Release);
    }

    fn nanos(&self, when: WallTime) -> i64 {
        match when.checked_duration_since(self.epoch) {
            Some(after) => after.as_nanos().try_into().unwrap_or(i64::MAX),
            None => -(self.epoch.duration_since(when).as_nanos() as i64),
        }
    }

    fn sample_nanos(&self, sample: u64) -> i64 {
        (sample as f64 * 1e9 / self.rate).ceil() as i64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_follows_a_fast_and_jittery_device_within_a_millisecond() {
        let clock = HeardClock::new(48_000, 0);
        let heard = |sample: u64| Duration::from_secs_f64(0.2 + sample as f64 / 48_012.0);
        for sample in (0..48_000 * 600).step_by(480) {
            let jitter = Duration::from_micros(sample * 7919 % 997);
            clock.set_rendered(sample + 480);
            clock.report(sample, 480, clock.epoch + heard(sample) + jitter);
            let estimate = clock.sample_at(clock.epoch + heard(sample + 100)).unwrap();
            assert!(estimate.abs_diff(sample + 100) < 48, "{estimate} at {sample}");
        }
        let much_later = clock.epoch + Duration::from_secs(4000);
        assert_eq!(clock.sample_at(much_later), Some(48_000 * 600 - 1));
    }
}
