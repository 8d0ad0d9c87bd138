//! Ready-made loops. Each is a future: await it as a step in a story, or spawn it.

mod chain;
mod timer;

use std::ops::RangeInclusive;

use triveni_vruta::Span;

pub use chain::Chain;
pub use timer::Timer;

use crate::race;

/// Any wait that can be repeated: a span, or a count of samples, quanta, frames or events.
pub trait Delay: IntoFuture<Output = (), IntoFuture: Send> + Clone + Send + 'static {}

impl<D: IntoFuture<Output = (), IntoFuture: Send> + Clone + Send + 'static> Delay for D {}

/// Calls `tick` at once and then after every `period`, for ever, with a count from 0.
pub async fn metro<R>(period: impl Delay, tick: impl FnMut(u64) -> R) {
    pattern(period, 0.., tick).await;
}

/// Calls `play` with each item, and waits for `step` after each.
pub async fn pattern<I: IntoIterator, R>(
    step: impl Delay,
    items: I,
    play: impl FnMut(I::Item) -> R,
) {
    sequence(items.into_iter().map(move |item| (item, step.clone())), play).await;
}

/// Calls `play` with each item, and then waits for that item's own length.
pub async fn sequence<T, R>(
    items: impl IntoIterator<Item = (T, impl Delay)>,
    mut play: impl FnMut(T) -> R,
) {
    for (item, length) in items {
        play(item);
        length.await;
    }
}

/// Calls `set` with a value that runs straight through `values` in `span`: at once, after every
/// `step`, and with the last value exactly as the span ends. To move a sound, a `Param`'s own `ramp`
/// is smoother.
pub async fn line(
    values: RangeInclusive<f32>,
    span: Span,
    step: impl Delay,
    mut set: impl FnMut(f32),
) {
    let ((from, to), progress) = (values.into_inner(), span.progress());
    race(
        span,
        metro(step, |_| {
            let done = progress();
            if done < 1.0 {
                set(from + (to - from) * done as f32);
            }
        }),
    )
    .await;
    set(to);
}
