//! From a driver's timestamps to the instants at which messages came.
//!
//! ALSA stamps a message in the kernel, CoreMIDI in the driver and Windows to the millisecond, each
//! from an origin of its own. Those stamps leave out the wait for the reading thread. With JACK,
//! midir's stamp is only the time of the callback, so nothing is gained, and nothing lost.

use std::time::{Duration, Instant};

/// The most by which the driver's clock is taken to run slow.
const DRIFT: f64 = 500e-6;
/// A message that seems to have waited longer than this shows that the stamps have jumped.
const LONGEST_WAIT: Duration = Duration::from_millis(100);

/// The last message's stamp, and the instant that it was given.
#[derive(Default)]
pub struct Stamps(Option<(u64, Instant)>);

impl Stamps {
    /// No message comes before its stamp, so the one that waited least ties the two clocks together.
    pub fn instant(&mut self, micros: u64, arrived: Instant) -> Instant {
        let stamped = self.0.and_then(|(last, instant)| {
            let since = Duration::from_micros(micros.checked_sub(last)?);
            instant.checked_add(since.mul_f64(1.0 + DRIFT))
        });
        let stamped = stamped.filter(|&it| arrived.saturating_duration_since(it) < LONGEST_WAIT);
        self.0.insert((micros, stamped.map_or(arrived, |it| it.min(arrived)))).1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_wait_for_the_thread_is_taken_out_though_the_clocks_drift() {
        for rate in [0.9998, 1.0002] {
            let (mut stamps, began) = (Stamps::default(), Instant::now());
            for count in 0..100_000_u64 {
                let came = began + Duration::from_millis(20 * count);
                let wait = Duration::from_micros(count * 7919 % 11 * 300);
                let stamp = 5_000_000 + (20_000.0 * count as f64 * rate) as u64;
                let error = stamps.instant(stamp, came + wait).duration_since(came);
                assert!(error < Duration::from_micros(200), "{error:?} at {count}");
            }
        }
    }

    #[test]
    fn stamps_that_jump_or_stand_still_give_way_to_the_arrival() {
        let (mut stamps, began) = (Stamps::default(), Instant::now());
        for (seconds, stamp) in (0..).zip([900, 0, 0, u64::MAX, 5]) {
            let arrived = began + Duration::from_secs(seconds);
            assert_eq!(stamps.instant(stamp, arrived), arrived);
        }
    }
}
