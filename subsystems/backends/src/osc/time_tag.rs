//! NTP times. Only differences are ever taken, so the seconds running over in 2036 changes nothing.

use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

/// From 1900, when NTP begins, to 1970.
const UNIX_EPOCH_SECONDS: u64 = 2_208_988_800;
const NANOS: u128 = 1_000_000_000;

/// A bundle's time: seconds in the high half, and their fraction in the low.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimeTag(pub u64);

/// One moment by both clocks. A tag goes through the time of day once, at such a moment, so setting
/// that clock afterwards moves nothing.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    /// By the clock that never steps.
    pub instant: Instant,
    /// By the time of day.
    pub wall: SystemTime,
}

impl Moment {
    /// The present.
    pub fn now() -> Self {
        let read = || {
            let (instant, wall) = (Instant::now(), SystemTime::now());
            (instant.elapsed(), Self { instant, wall })
        };
        // The thread may have been put aside between the two readings.
        match read() {
            (gap, moment) if gap < Duration::from_micros(5) => moment,
            first => std::cmp::min_by_key(first, read(), |&(gap, _)| gap).1,
        }
    }

    fn ntp(self) -> u64 {
        let since = match self.wall.duration_since(UNIX_EPOCH) {
            Ok(after) => ticks(after),
            Err(before) => ticks(before.duration()).wrapping_neg(),
        };
        since.wrapping_add(UNIX_EPOCH_SECONDS << 32)
    }
}

fn ticks(duration: Duration) -> u64 {
    ((duration.as_nanos() << 32).div_ceil(NANOS)) as u64
}

impl TimeTag {
    /// To be acted on at once.
    pub const IMMEDIATE: Self = Self(1);

    /// The tag of an instant.
    pub fn at(when: Instant, now: Moment) -> Self {
        let (ahead, behind) = (when.duration_since(now.instant), now.instant.duration_since(when));
        Self(now.ntp().wrapping_add(ticks(ahead)).wrapping_sub(ticks(behind)))
    }

    /// Its instant, if that is still to come.
    pub fn instant(self, now: Moment) -> Option<Instant> {
        let ahead = self.0.wrapping_sub(now.ntp()).cast_signed();
        if self.is_immediate() || ahead <= 0 {
            return None;
        }
        now.instant.checked_add(Duration::from_nanos(((ahead as u128 * NANOS) >> 32) as u64))
    }

    pub(super) fn later(self, other: Self) -> Self {
        let is_other_later =
            !other.is_immediate() && other.0.wrapping_sub(self.0).cast_signed() > 0;
        if self.is_immediate() || is_other_later { other } else { self }
    }

    /// Some senders write 0 for it.
    fn is_immediate(self) -> bool {
        self.0 <= 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn moment(unix_seconds: u64) -> Moment {
        Moment { instant: Instant::now(), wall: UNIX_EPOCH + Duration::from_secs(unix_seconds) }
    }

    #[test]
    fn tags_count_from_1900() {
        let now = moment(0);
        let tag = TimeTag::at(now.instant + Duration::from_millis(500), now);
        assert_eq!(tag.0, 0x83aa_7e80_8000_0000);
    }

    #[test]
    fn tags_work_across_the_end_of_the_era_in_2036() {
        let end = (1 << 32) - UNIX_EPOCH_SECONDS;
        let (before, after) = (moment(end - 1), moment(end + 1));
        let (old, new) = (TimeTag(u64::MAX << 32), TimeTag(2 << 32));
        assert_eq!(new.instant(before), Some(before.instant + Duration::from_secs(3)));
        assert_eq!(TimeTag::at(after.instant + Duration::from_secs(1), after), new);
        assert_eq!((old.instant(after), old.later(new), new.later(old)), (None, new, new));
        assert_eq!([0, 1].map(|tag| TimeTag(tag).instant(before)), [None, None]);
    }
}
