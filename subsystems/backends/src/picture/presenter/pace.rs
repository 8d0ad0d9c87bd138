//! Measuring how many frames are shown, and noticing when that is too few.

use std::time::{Duration, Instant};

/// A change in the rate smaller than this fraction is jitter, and is not told to the piece.
const JITTER: f64 = 0.03;
/// Painting fewer than this fraction of the frames is lag, if it lasts for this many seconds.
const LAG: (f64, u32) = (0.75, 3);

/// One window's frame rate, a second or so at a time.
pub struct Meter {
    asked: f64,
    told: f64,
    /// When the frame before this stretch was shown, and how many have been since.
    stretch: Option<(Instant, u32)>,
    first: Instant,
    last: Instant,
    pub frames: u64,
}

impl Meter {
    pub fn new(asked: f64, now: Instant) -> Self {
        Self { asked, told: asked, stretch: None, first: now, last: now, frames: 0 }
    }

    pub fn count(&mut self, now: Instant) {
        self.stretch = Some(self.stretch.map_or((now, 0), |(since, count)| (since, count + 1)));
        if self.frames == 0 {
            self.first = now;
        }
        (self.last, self.frames) = (now, self.frames + 1);
    }

    /// The rate, if it has been measured anew and has changed.
    pub fn news(&mut self, now: Instant) -> Option<f32> {
        let (since, count) = self.stretch?;
        let seconds = (self.last - since).as_secs_f64();
        let rate = if seconds >= 1.0 {
            self.stretch = Some((self.last, 0));
            f64::from(count) / seconds
        } else if (now - self.last).as_secs_f64() > (3.0 / self.asked).max(2.0) {
            0.0
        } else {
            return None;
        };
        ((rate - self.told).abs() > JITTER * self.told).then(|| {
            self.told = rate;
            rate as f32
        })
    }

    pub fn mean(&self) -> Option<f64> {
        let seconds = (self.last - self.first).as_secs_f64();
        (seconds > 0.0).then(|| (self.frames - 1) as f64 / seconds)
    }
}

/// Compares the frames that are painted with those that came due. It goes by their numbers, so a
/// pause or a stalled sound device is not lag.
#[derive(Default)]
pub struct Lag {
    since: Option<u64>,
    painted: u32,
    busy: Duration,
    bad_seconds: u32,
}

impl Lag {
    pub fn add_work(&mut self, took: Duration) {
        self.busy += took;
    }

    /// Counts a painted frame. It gives a warning once at most.
    pub fn count(&mut self, number: u64, fps: f64) -> Option<String> {
        let due = (number - *self.since.get_or_insert(number)) as f64;
        if due < fps.max(2.0) || self.bad_seconds == LAG.1 {
            self.painted = self.painted.saturating_add(1);
            return None;
        }
        let (painted, busy) = (f64::from(self.painted), self.busy.as_secs_f64());
        let bad_seconds = if painted < LAG.0 * due { self.bad_seconds + 1 } else { 0 };
        *self = Self { since: Some(number), painted: 1, busy: Duration::ZERO, bad_seconds };
        (bad_seconds == LAG.1).then(|| {
            let cause = if busy > 0.5 * due / fps {
                let ms = 1000.0 * busy / painted;
                format!("each takes {ms:.0} ms to draw; draw less, or lower --size or --fps")
            } else {
                "the tasks on GRAPHICS take too long; build with --release, move work to \
                 `background`, or lower --fps"
                    .into()
            };
            format!(
                "the picture lags, at {:.1} of {fps} frames a second: {cause}",
                fps * painted / due
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_meter_tells_of_changes_and_of_a_stop() {
        let began = Instant::now();
        let (mut meter, mut told) = (Meter::new(60.0, began), Vec::new());
        for tick in 0..900 {
            let now = began + Duration::from_secs(tick) / 60;
            if tick <= 180 || tick <= 360 && tick % 3 == 0 {
                meter.count(now);
            }
            told.extend(meter.news(now).map(|rate| (tick, rate)));
        }
        assert_eq!(told, [(240, 20.0), (481, 0.0)]);
        assert_eq!(meter.mean(), Some(40.0));
    }

    #[test]
    fn lasting_lag_is_told_once_with_its_cause() {
        let warnings = |numbers: &mut dyn Iterator<Item = u64>, ms| {
            let mut lag = Lag::default();
            let paint = |number| {
                let warning = lag.count(number, 60.0);
                lag.add_work(Duration::from_millis(ms));
                warning
            };
            numbers.filter_map(paint).collect::<Vec<_>>()
        };
        assert!(warnings(&mut (0..100).chain(700..2000), 10).is_empty(), "one stall is not lag");
        let [drawing] = warnings(&mut (0..2000).step_by(3), 50).try_into().unwrap();
        assert!(drawing.contains("20.0 of 60 frames a second: each takes 50 ms"), "{drawing}");
        let [tasks] = warnings(&mut (0..2000).step_by(3), 1).try_into().unwrap();
        assert!(tasks.contains("--release"), "{tasks}");
    }
}
