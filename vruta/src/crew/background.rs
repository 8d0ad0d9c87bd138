//! Blocking work, awaited from any domain.

use std::future::poll_fn;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::task::Poll;

use atomic_waker::AtomicWaker;
use crossbeam_utils::atomic::AtomicCell;

use super::Errand;
use crate::context::DomainContext;
use crate::executor::Alarm;
use crate::guest::Guest;
use crate::mail::Postmark;
use crate::random::Stream;

/// The most jobs that can be waiting or running in one engine.
const MOST_JOBS: usize = 65_536;

/// What the job gave, or the message of its panic.
type Outcome<T> = (Postmark, Result<T, String>);

struct Reply<T> {
    outcome: AtomicCell<Option<Box<Outcome<T>>>>,
    waker: AtomicWaker,
}

/// Runs `work` on a worker thread, where it may block, and resumes the task in its own domain.
///
/// The result lands as an edit from another thread would. Offline, time waits for the job, so it
/// lands as if the job took no time and the render is repeatable. In the job, `random` has a stream
/// of its own. If the job panics, so does the task. If the task stops waiting before the job has
/// begun, the job never runs.
///
/// # Panics
/// If 65,536 jobs are unfinished.
pub async fn background<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    let reply = Arc::new(Reply { outcome: AtomicCell::new(None), waker: AtomicWaker::new() });
    DomainContext::current("background()", |here| {
        let (runtime, awaited) = (here.runtime().clone(), Arc::downgrade(&reply));
        let one_more = |jobs| (jobs < MOST_JOBS).then_some(jobs + 1);
        let counted = runtime.errands.jobs.fetch_update(Relaxed, Relaxed, one_more);
        assert!(counted.is_ok(), "{MOST_JOBS} background jobs are unfinished");
        here.jobs.set(here.jobs.get() + 1);
        let job = here.jobs.get() << 16 | u64::from(here.address().index());
        let guest = Guest { job, ..Guest::new(runtime, Stream::fork()) };
        guest.scope.replace(crate::Scope::current());
        here.runtime().errands.add_after_turn(Errand::Job(Box::new(move || {
            // The outer catch is for destructors: of a job that is skipped, or of an unwanted result.
            let _ = guest.enter(|| {
                guest.catcher.catch(|| {
                    let result = (awaited.strong_count() > 0).then(|| guest.catcher.catch(work));
                    if let Some((result, reply)) = result.zip(awaited.upgrade()) {
                        reply.outcome.store(Some(Box::new((Postmark::now(), result))));
                        reply.waker.wake();
                    }
                })
            });
            guest.runtime.errands.jobs.fetch_sub(1, Relaxed);
        })));
    });
    let mut outcome = None;
    let (postmark, result) = *poll_fn(|cx| {
        Postmark::leave_waker(&reply.waker, cx.waker());
        outcome = outcome.take().or_else(|| reply.outcome.take());
        let is_hidden = DomainContext::if_journaled(|here| {
            let is_seen = outcome.as_ref().map(|outcome| outcome.0.is_seen(here));
            if is_seen == Some(false) {
                Postmark::look_again(cx.waker());
            }
            here.observe((is_seen == Some(true)).into()) == 0
        });
        outcome.take_if(|_| is_hidden != Some(true)).map_or(Poll::Pending, Poll::Ready)
    })
    .await;
    let mut alarm = Alarm::default();
    poll_fn(|cx| postmark.poll(&mut alarm, cx.waker())).await;
    result.unwrap_or_else(|message| panic!("its background job panicked: {message}"))
}
