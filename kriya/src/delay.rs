//! Waits counted on a clock.

use std::pin::Pin;

use triveni_vruta::{AUDIO, Address, Clock, Domain, GRAPHICS, INPUT, Runtime, Wait, scope, spawn};

use crate::join;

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
        Wait::cycles(GRAPHICS, self.0)
    }
}

/// Waits for this many quanta: `BufferDelay(1)` is the start of the next one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use = "a delay does nothing unless it is awaited"]
pub struct BufferDelay(pub u64);

impl IntoFuture for BufferDelay {
    type Output = ();
    type IntoFuture = Wait;

    fn into_future(self) -> Wait {
        Wait::cycles(AUDIO, self.0)
    }
}

/// Waits until both this many samples and this many frames have passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use = "a delay does nothing unless it is awaited"]
pub struct MultiRateDelay {
    /// As in [`SampleDelay`].
    pub samples: u64,
    /// As in [`FrameDelay`].
    pub frames: u64,
}

impl IntoFuture for MultiRateDelay {
    type Output = ();
    type IntoFuture = Pin<Box<dyn Future<Output = ()> + Send + Sync>>;

    fn into_future(self) -> Self::IntoFuture {
        Box::pin(async move {
            join(SampleDelay(self.samples), FrameDelay(self.frames)).await;
        })
    }
}

/// Waits for this many input events, of any kind, from the instant at which the wait begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use = "a delay does nothing unless it is awaited"]
pub struct EventDelay(pub u64);

impl IntoFuture for EventDelay {
    type Output = ();
    type IntoFuture = <CycleDelay as IntoFuture>::IntoFuture;

    fn into_future(self) -> Self::IntoFuture {
        CycleDelay(INPUT, self.0).into_future()
    }
}

/// Waits for this many cycles of any domain, such as one that the piece has added.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use = "a delay does nothing unless it is awaited"]
pub struct CycleDelay(pub Domain, pub u64);

impl IntoFuture for CycleDelay {
    type Output = ();
    type IntoFuture = Pin<Box<dyn Future<Output = ()> + Send + Sync>>;

    fn into_future(self) -> Self::IntoFuture {
        let Self(domain, count) = self;
        Box::pin(async move {
            let clock = Address::of_tasks(Runtime::current("a wait"), domain.tasks()).clock();
            if clock != Clock::Events || count == 0 {
                return Wait::cycles(domain, count).await;
            }
            // Events have no grid, so they are counted where they happen.
            scope(async move { _ = spawn(domain, Wait::cycles(domain, count)).await }).await;
        })
    }
}
