//! The future behind every wait for a time.

use std::pin::Pin;
use std::task::{Context, Poll};

use super::span::Length;
use super::{Beat, Clock, Instant, Span};
use crate::context::DomainContext;
use crate::executor::{Alarm, Due};

/// A wait for a time. It counts from the instant at which it is first polled.
///
/// A wait of zero lets the other tasks that are due on this sample run first.
#[must_use = "a wait does nothing unless it is awaited"]
pub struct Wait {
    goal: Goal,
    alarm: Alarm,
}

#[derive(Clone, Copy)]
enum Goal {
    Samples(u64),
    Frames(u64),
    Span(Length),
    // What the first poll turns those into:
    Instant(Instant),
    Frame(u64),
    Beat(Beat),
}

impl Wait {
    /// Waits for a number of samples.
    #[inline]
    pub fn samples(count: u64) -> Self {
        Self::new(Goal::Samples(count))
    }

    /// Waits for the `count`th frame from now.
    pub fn frames(count: u64) -> Self {
        Self::new(if count == 0 { Goal::Samples(0) } else { Goal::Frames(count) })
    }

    #[inline]
    pub(super) fn span(span: Span) -> Self {
        Self::new(Goal::Span(span.0))
    }

    #[inline]
    fn new(goal: Goal) -> Self {
        Self { goal, alarm: Alarm::default() }
    }

    fn poll_in(&mut self, here: &DomainContext, cx: &Context<'_>) -> Poll<()> {
        let frames = || here.runtime().frames();
        loop {
            let (due, instant) = match self.goal {
                Goal::Instant(instant) => (Due::Sample(instant.sample()), Some(instant)),
                Goal::Frame(frame) => {
                    let instant = frames().instant(frame);
                    (Due::Sample(instant.sample()), Some(instant))
                }
                Goal::Beat(beat) => (Due::Beat(beat), None),
                relative => {
                    self.goal = relative.starting_now(here);
                    continue;
                }
            };
            std::task::ready!(self.alarm.poll(here, cx.waker(), due));
            match self.goal {
                // Overdue frames merge into the one that is being made.
                Goal::Frame(frame)
                    if here.clock() == Clock::Frames(frames()) && frame < here.current_tick() =>
                {
                    self.goal = Goal::Frame(here.current_tick());
                    if here.sample() < frames().sample(here.current_tick()) {
                        continue;
                    }
                }
                Goal::Beat(beat) => {
                    let instant = here.tempo.borrow().instant_at(beat);
                    here.resume(instant, Some(beat));
                }
                _ => instant.into_iter().for_each(|instant| here.resume(instant, None)),
            }
            return Poll::Ready(());
        }
    }
}

impl Goal {
    #[inline]
    fn starting_now(self, here: &DomainContext) -> Self {
        match self {
            Self::Samples(count) => Self::Instant(here.instant().plus_samples(count)),
            Self::Frames(count) => {
                Self::Frame(here.runtime().frames().latest(here.sample()).saturating_add(count))
            }
            Self::Span(Length::Beats(beats)) => Self::Beat(here.beat().plus(beats)),
            Self::Span(seconds) => {
                Self::Instant(here.instant().plus(Span(seconds).samples(here, 0.0)))
            }
            absolute => absolute,
        }
    }
}

impl Future for Wait {
    type Output = ();

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        DomainContext::current("a wait", |here| self.poll_in(here, cx))
    }
}
