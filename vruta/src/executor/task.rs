//! Handles to tasks.

use std::fmt;
use std::pin::Pin;
use std::sync::atomic::Ordering::{Acquire, Relaxed};
use std::task::{Context, Poll};

use super::Alarm;
use super::job::{ResultCell, Shared};
use crate::context::DomainContext;
use crate::mail::Address;

/// Why a task gave no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TaskError {
    /// It was cancelled, or its engine was dropped.
    #[error("the task was cancelled")]
    Cancelled,
    /// It panicked, with this message.
    #[error("the task panicked: {0}")]
    Panicked(String),
}

/// A running task. Await it, from any domain, for its result. Dropping it leaves the task running.
///
/// There is one result, so this cannot be cloned; its [`handle`](Self::handle) can.
pub struct Task<T> {
    handle: TaskHandle,
    result: ResultCell<T>,
    alarm: Alarm,
}

impl<T> Task<T> {
    pub(super) fn new(state: Shared, result: ResultCell<T>) -> Self {
        Self { handle: TaskHandle(state), result, alarm: Alarm::default() }
    }

    /// Ends the task where it waits, and drops its future. See [`TaskHandle::cancel`].
    pub fn cancel(&self) {
        self.handle.cancel();
    }

    /// Whether it has returned, panicked or been cancelled.
    pub fn is_finished(&self) -> bool {
        self.handle.is_finished()
    }

    /// A handle that can be cloned.
    pub fn handle(&self) -> TaskHandle {
        self.handle.clone()
    }
}

impl<T> Future for Task<T> {
    type Output = Result<T, TaskError>;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let Self { handle, result, alarm } = &mut *self;
        let state = &handle.0.value;
        state.joiner.register(cx.waker());
        let Some((postmark, ending)) = state.ending.get() else { return Poll::Pending };
        let on_its_way = DomainContext::try_current(|here| {
            postmark.resume(here);
            postmark.due(here).map(|sample| alarm.set(here, cx.waker(), sample))
        });
        if on_its_way.flatten().is_some() {
            return Poll::Pending;
        }
        Poll::Ready(ending.clone().map(|()| *result.take().expect("this task was already awaited")))
    }
}

impl<T> fmt::Debug for Task<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.handle.fmt(f)
    }
}

/// Controls a task from any thread.
#[derive(Clone)]
pub struct TaskHandle(Shared);

impl TaskHandle {
    /// Ends the task where it waits, and drops its future. From the task's own domain this takes
    /// effect on this sample, even if the task is due on it; from elsewhere it lands like any edit.
    pub fn cancel(&self) {
        self.command(|task, home| {
            task.0.value.cancelled.store(true, Relaxed);
            home.executor.wake(&task.0.value);
        });
    }

    /// Whether it has returned, panicked or been cancelled, as far as the caller's domain has heard.
    pub fn is_finished(&self) -> bool {
        self.0.value.ending.get().is_some_and(|(postmark, _)| {
            DomainContext::try_current(|here| postmark.due(here)).flatten().is_none()
        })
    }

    /// Runs `command` in the domain that has the task, following it if it has moved on.
    fn command(&self, command: fn(&Self, &DomainContext)) {
        let (task, state) = (self.clone(), &self.0.value);
        Address::new(state.runtime.clone(), state.home.load(Acquire)).edit(move |here| {
            if task.0.value.is_at_home(here) { command(&task, here) } else { task.command(command) }
        });
    }
}

impl fmt::Debug for TaskHandle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0.value)
    }
}
