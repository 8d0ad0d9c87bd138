//! Running one task to its end, for tests.

use std::pin::pin;
use std::task::{Context, Poll, Waker};

use triveni_vruta::{AUDIO, spawn};

use crate::{Engine, Settings};

const LONGEST_SECONDS: f64 = 600.0;

/// Runs `task` on `AUDIO` in a new engine with the default settings, as fast as it can and with no
/// device, and gives its result. It is for testing the logic of a piece.
///
/// ```
/// use triveni::prelude::*;
///
/// let woke = triveni::simulate(async {
///     beats(2.0).await;
///     now().seconds()
/// });
/// assert_eq!(woke, 1.0);
/// ```
///
/// # Panics
/// If this or any other task panics, or if it has not ended after ten minutes of the piece's time.
#[track_caller]
pub fn simulate<F>(task: F) -> F::Output
where
    F: IntoFuture<IntoFuture: Send + 'static, Output: Send + 'static>,
{
    let mut engine = Engine::new(Settings::default()).expect("the default settings are valid");
    let mut task = pin!(engine.enter(|| spawn(AUDIO, task)));
    let mut block = [0.0; 2 * 64];
    // Blocks are counted, not seconds, because the task may have paused the engine.
    for _ in 0..(LONGEST_SECONDS * 48_000.0) as usize / 64 {
        engine.process(&mut block);
        match task.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(Err(error)) => panic!("{error}"),
            _ if engine.stats().panics > 0 => panic!("a task that it started panicked"),
            Poll::Ready(Ok(output)) => return output,
            Poll::Pending => {}
        }
    }
    panic!("the task had not ended after {LONGEST_SECONDS} s")
}
