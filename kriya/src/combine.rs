//! Waiting for several things in one task. They are polled in the order given, and take no lock.

use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::task::{Context, Poll};

use triveni_vruta::{Beat, DomainContext, Instant};

/// The exact instant at which the last of some branches ended. Of two that end on one sample, the one
/// polled last may have the earlier fraction, and a loop of joins would then drift.
#[derive(Default)]
struct Latest((Instant, Option<Beat>));

impl Latest {
    /// Polls `future`, unless its output is in hand already, and says whether it is now.
    fn advance<F: Future>(
        &mut self,
        future: Pin<&mut F>,
        output: &mut Option<F::Output>,
        cx: &mut Context<'_>,
    ) -> bool {
        if output.is_none()
            && let Poll::Ready(value) = future.poll(cx)
        {
            *output = Some(value);
            self.0 =
                self.0.max(DomainContext::try_current(DomainContext::moment).unwrap_or_default());
        }
        output.is_some()
    }

    fn resume(&self) {
        DomainContext::try_current(|here| here.resume(self.0.0, self.0.1));
    }
}

/// Runs both side by side, and gives both results when the later ends.
pub async fn join<A: IntoFuture, B: IntoFuture>(a: A, b: B) -> (A::Output, B::Output) {
    let (mut a, mut b) = (pin!(a.into_future()), pin!(b.into_future()));
    let (mut first, mut second, mut latest) = (None, None, Latest::default());
    poll_fn(|cx| {
        let are_done = latest.advance(a.as_mut(), &mut first, cx)
            & latest.advance(b.as_mut(), &mut second, cx);
        let both = are_done.then(|| first.take().zip(second.take())).flatten();
        both.inspect(|_| latest.resume()).map_or(Poll::Pending, Poll::Ready)
    })
    .await
}

/// Runs them all side by side, and gives their results in order when the last ends. Each wake polls
/// all that are left, so for hundreds, spawn them and join the tasks in a loop.
pub fn join_all<F: IntoFuture>(
    all: impl IntoIterator<Item = F>,
) -> impl Future<Output = Vec<F::Output>> {
    let mut all: Vec<_> =
        all.into_iter().map(|each| (Box::pin(each.into_future()), None)).collect();
    let mut latest = Latest::default();
    poll_fn(move |cx| {
        let left = all
            .iter_mut()
            .map(|(each, output)| latest.advance(each.as_mut(), output, cx))
            .filter(|done| !done);
        if left.count() > 0 {
            return Poll::Pending;
        }
        latest.resume();
        Poll::Ready(all.drain(..).filter_map(|(_, output)| output).collect())
    })
}

/// Which side of a [`race`] ended first, and its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Winner<A, B> {
    /// The first that was given.
    First(A),
    /// The second.
    Second(B),
}

/// Runs both until one ends, and drops the other. If both are due together, the first wins.
///
/// Dropping a [`Task`](triveni_vruta::Task) does not cancel it. To stop what a loser has spawned or
/// played, put it in a [`scope`](triveni_vruta::scope).
pub async fn race<A: IntoFuture, B: IntoFuture>(a: A, b: B) -> Winner<A::Output, B::Output> {
    let (mut a, mut b) = (pin!(a.into_future()), pin!(b.into_future()));
    poll_fn(|cx| match a.as_mut().poll(cx) {
        Poll::Ready(output) => Poll::Ready(Winner::First(output)),
        Poll::Pending => b.as_mut().poll(cx).map(Winner::Second),
    })
    .await
}

/// Runs them all until one ends, drops the rest, and gives its place and its result.
///
/// # Panics
/// If there are none.
#[track_caller]
pub fn race_all<F: IntoFuture>(
    all: impl IntoIterator<Item = F>,
) -> impl Future<Output = (usize, F::Output)> {
    let mut all: Vec<_> = all.into_iter().map(|each| Box::pin(each.into_future())).collect();
    assert!(!all.is_empty(), "race_all was given nothing to race");
    poll_fn(move |cx| {
        let winner =
            all.iter_mut().enumerate().find_map(|(place, each)| match each.as_mut().poll(cx) {
                Poll::Ready(output) => Some((place, output)),
                Poll::Pending => None,
            });
        winner.inspect(|_| all.clear()).map_or(Poll::Pending, Poll::Ready)
    })
}

/// Gives `work`'s result, or drops it and gives `None` if `limit`, which may be any wait, ends first.
pub async fn timeout<F: IntoFuture>(limit: impl IntoFuture, work: F) -> Option<F::Output> {
    match race(work, limit).await {
        Winner::First(output) => Some(output),
        Winner::Second(_) => None,
    }
}
