//! Lengths of time.

use std::fmt;
use std::ops::{Div, Mul};

use super::Wait;
use crate::context::DomainContext;

/// A length of time, in seconds or in beats. Await it to wait that long.
///
/// A negative span counts as zero, and an infinite one never ends.
#[derive(Clone, Copy, PartialEq)]
#[must_use = "a span does nothing unless it is awaited or passed on"]
pub struct Span(pub(super) Length);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Length {
    Seconds(f64),
    Beats(f64),
}

/// A span of seconds.
#[track_caller]
pub fn secs(seconds: f64) -> Span {
    Span(Length::Seconds(checked(seconds)))
}

/// A span of milliseconds.
#[track_caller]
pub fn ms(milliseconds: f64) -> Span {
    secs(milliseconds / 1000.0)
}

/// A span of beats. A wait for it follows changes of tempo made while it is pending; an envelope,
/// a ramp or a decay takes its length from the tempo map as it stands when it starts.
#[track_caller]
pub fn beats(beats: f64) -> Span {
    Span(Length::Beats(checked(beats)))
}

#[track_caller]
fn checked(length: f64) -> f64 {
    assert!(!length.is_nan(), "a span of time must be a number, but this one is NaN");
    length.max(0.0)
}

impl Span {
    /// Its length in samples of the timeline, if it starts `after` samples from now in `here`.
    pub fn samples(self, here: &DomainContext, after: f64) -> f64 {
        match self.0 {
            Length::Seconds(seconds) => seconds * f64::from(here.runtime().config().rate),
            Length::Beats(beats) => {
                let (map, start) = (here.tempo.borrow(), here.instant().plus(after));
                map.instant_at(map.beat_at(start).plus(beats)).since(start).max(0.0)
            }
        }
    }
}

impl Mul<f64> for Span {
    type Output = Self;

    #[track_caller]
    fn mul(self, factor: f64) -> Self {
        match self.0 {
            Length::Seconds(length) => secs(length * factor),
            Length::Beats(length) => beats(length * factor),
        }
    }
}

impl Div<f64> for Span {
    type Output = Self;

    #[track_caller]
    fn div(self, divisor: f64) -> Self {
        match self.0 {
            Length::Seconds(length) => secs(length / divisor),
            Length::Beats(length) => beats(length / divisor),
        }
    }
}

impl IntoFuture for Span {
    type Output = ();
    type IntoFuture = Wait;

    #[inline]
    fn into_future(self) -> Wait {
        Wait::span(self)
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Length::Seconds(length) => write!(f, "secs({length:?})"),
            Length::Beats(length) => write!(f, "beats({length:?})"),
        }
    }
}
