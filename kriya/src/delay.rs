//! Waits counted on a clock.

use triveni_vruta::Wait;

/// Waits for this many samples. `SampleDelay(0)` lets the other tasks due on this sample run first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use = "a delay does nothing unless it is awaited"]
pub struct SampleDelay(pub u64);

impl IntoFuture for SampleDelay {
    type Output = ();
    type IntoFuture = Wait;

    #[inline]
    fn into_future(self) -> Wait {
        Wait::samples(self.0)
    }
}

/// Waits for this many frames: `FrameDelay(1)` is the next one. If the graphics thread has fallen
/// behind, its overdue frames merge, and the task wakes once, on the newest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use = "a delay does nothing unless it is awaited"]
pub struct FrameDelay(pub u64);

impl IntoFuture for FrameDelay {
    type Output = ();
    type IntoFuture = Wait;

    fn into_future(self) -> Wait {
        Wait::frames(self.0)
    }
}
