//! Reading a packet into requests, each with its sample.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use triveni_backends::osc::{Moment, TimeTag, decode_timed};
use triveni_vruta::{Runtime, observe};

use crate::command::Request;
use crate::definition::Catalogue;

/// One second in an NTP tag.
pub const SECOND: f64 = (1u64 << 32) as f64;
const YEAR: u64 = (365 * 86_400) << 32;
/// How far the sound device's clock may drift from the time of day before tags follow it.
const DRIFT: u64 = (0.002 * SECOND) as u64;
/// Beyond this they follow it even if that changes the order of two bundles.
const STALL: u64 = (0.05 * SECOND) as u64;
/// A time this close below a sample is meant to be on it.
const ROUNDING: f64 = 1e-3;

/// When a request is to run. Sample 0 is always due.
#[derive(Clone, Copy, Default)]
pub struct When {
    pub sample: u64,
    /// That of the outermost bundle, which gives the order of those that are late.
    pub outermost: u64,
}

/// The requests in a packet. `sample_of` reads a bundle's tag.
pub fn read(
    packet: &[u8],
    catalogue: &Catalogue,
    mut sample_of: impl FnMut(u64) -> Result<u64, String>,
) -> Vec<(When, Request)> {
    let mut time = |outer: Option<When>, TimeTag(tag)| {
        let sample = if tag <= 1 { 0 } else { sample_of(tag)? };
        let outer = outer.unwrap_or(When { sample, outermost: sample });
        Ok(Some(When { sample: sample.max(outer.sample), ..outer }))
    };
    let mut requests = Vec::new();
    decode_timed(packet, None, &mut time, &mut |decoded| {
        requests.push(match decoded {
            Ok((when, message)) => (when.unwrap_or_default(), Request::of(&message, catalogue)),
            Err(cause) => (When::default(), Request::unreadable(cause)),
        });
    });
    requests
}

/// The sample that a time falls in.
pub fn sample_at(seconds: f64, rate: u32) -> Result<u64, String> {
    if seconds.is_nan() {
        return Err("a bundle's time is not a number".into());
    }
    Ok((seconds * f64::from(rate) + ROUNDING) as u64)
}

/// Reads the tags of packets as they arrive.
#[derive(Default)]
pub struct WallClock {
    /// The NTP time of sample 0. It moves seldom, so that bundles keep their order and their distances.
    origin: AtomicU64,
    last_tag: AtomicU64,
}

fn distance(a: u64, b: u64) -> u64 {
    a.wrapping_sub(b).cast_signed().unsigned_abs()
}

impl WallClock {
    pub fn sample_of(&self, tag: u64, runtime: &Runtime) -> Result<u64, String> {
        let (origin, rate) = (observe(self.origin(tag, runtime)), runtime.config().rate);
        let since = tag.wrapping_sub(origin).cast_signed();
        // NTP's top bit clears in 2036, and is that of no time in Methcla's encoding until 2069.
        let is_ntp = tag >> 63 == 1 || distance(tag, origin) < YEAR;
        sample_at(if is_ntp { since as f64 / SECOND } else { f64::from_bits(tag) }, rate)
    }

    fn origin(&self, tag: u64, runtime: &Runtime) -> u64 {
        let moment = Moment::now();
        let heard = runtime.heard().forecast(moment.instant).unwrap_or(runtime.heard().rendered());
        let elapsed = heard as f64 / f64::from(runtime.config().rate) * SECOND;
        let measured = TimeTag::at(moment.instant, moment).0.wrapping_sub(elapsed as u64);
        let drift = distance(measured, self.origin.load(Relaxed));
        let gap = distance(tag, self.last_tag.swap(tag, Relaxed));
        if drift > STALL || (DRIFT..gap).contains(&drift) {
            self.origin.store(measured, Relaxed);
        }
        self.origin.load(Relaxed)
    }
}
