//! Handles to tasks.

use std::any::{Any, TypeId};
use std::fmt;
use std::pin::Pin;
use std::sync::atomic::Ordering::{Acquire, Relaxed};
use std::task::{Context, Poll, ready};

use super::Alarm;
use super::job::{ResultCell, Shared};
use crate::context::DomainContext;
use crate::domain::Domain;
use crate::journal::{SharedCell, observe};
use crate::mail::Address;
use crate::mail::Postmark;
use crate::raw::swap_cell::Disposal;
use crate::scope::Member;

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
/// There is one result, so this cannot be cloned; its [`handle`](Self::handle) can. It has all
/// of a [`TaskHandle`]'s methods, such as `cancel`.
pub struct Task<T> {
    handle: TaskHandle,
    /// None if the result is `()`.
    result: Option<ResultCell<T>>,
    alarm: Alarm,
}

impl<T> Task<T> {
    pub(super) fn new(state: Shared, result: Option<ResultCell<T>>) -> Self {
        Self { handle: TaskHandle(state), result, alarm: Alarm::default() }
    }

    /// A handle that can be cloned.
    pub fn handle(&self) -> TaskHandle {
        self.handle.clone()
    }
}

impl<T> std::ops::Deref for Task<T> {
    type Target = TaskHandle;

    fn deref(&self) -> &TaskHandle {
        &self.handle
    }
}

impl<T: 'static> Future for Task<T> {
    type Output = Result<T, TaskError>;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let Self { handle, result, alarm } = &mut *self;
        let state = &handle.0.value;
        Postmark::leave_waker(&state.extras().joiner, cx.waker());
        let Some((postmark, ending)) = state.ending() else { return Poll::Pending };
        ready!(postmark.poll(alarm, cx.waker()));
        Poll::Ready(ending.clone().map(|()| {
            let nothing = || (Box::new(()) as Box<dyn Any>).downcast().ok();
            let output = result.as_ref().map_or_else(nothing, |cell| cell.take());
            *output.expect("this task was already awaited")
        }))
    }
}

impl<T> fmt::Debug for Task<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.handle.fmt(f)
    }
}

/// Controls a task from any thread.
#[derive(Clone)]
pub struct TaskHandle(pub(super) Shared);

impl TaskHandle {
    /// Ends the task where it waits, and drops its future. From the task's own domain this takes
    /// effect on this sample, even if the task is due on it; from elsewhere it lands like any edit.
    pub fn cancel(&self) {
        self.command(|task, home| {
            task.0.value.cancelled.store(true, Relaxed);
            home.executor.wake(&task.0.value);
        });
    }

    /// Gives the task no turn until it is resumed. A wait that ends meanwhile is held, and the task
    /// then goes on from the instant of the resume. Its children and voices are not paused.
    pub fn pause(&self) {
        self.command(|task, _| task.0.value.paused.store(true, Relaxed));
    }

    /// Lets a paused task go on.
    pub fn resume(&self) {
        self.command(|task, home| {
            if task.0.value.paused.swap(false, Relaxed) {
                home.executor.wake(&task.0.value);
            }
        });
    }

    /// Whether a pause has landed, and no resume since.
    pub fn is_paused(&self) -> bool {
        observe(self.0.value.paused.load(Relaxed).into()) != 0
    }

    /// The domain that it is in, or is on its way to.
    pub fn domain(&self) -> Domain {
        Domain::whole(self.home())
    }

    fn home(&self) -> u16 {
        let (state, home) = (&self.0.value, self.0.value.home.load(Acquire));
        // A replay that has strayed may be given anything.
        Some(observe(home.into()) as u16)
            .filter(|&it| state.runtime.port(it).is_some())
            .unwrap_or(home)
    }

    /// The last value of this type that the task gave to [`set_state`]. It stays after the task ends.
    pub fn state<T: Any + Clone>(&self) -> Option<T> {
        let (_, cell) =
            self.0.value.extras().shared.iter().find(|(kind, _)| *kind == TypeId::of::<T>())?;
        cell.load().as_deref()?.downcast_ref().cloned()
    }

    /// Whether it has returned, panicked or been cancelled, as far as the caller's domain has heard.
    pub fn is_finished(&self) -> bool {
        self.0.value.ending().is_some_and(|(postmark, _)| {
            DomainContext::try_current(|here| postmark.due(here)).flatten().is_none()
        })
    }

    /// Runs `command` in the domain that has the task, following it if it has moved on.
    fn command(&self, command: fn(&Self, &DomainContext)) {
        let (task, state) = (self.clone(), &self.0.value);
        Address::new(state.runtime.clone(), self.home()).edit(move |here| {
            if here.observe((!task.0.value.is_at_home(here)).into()) != 0 {
                return task.command(command);
            }
            here.executor.note_command(&task.0.value);
            command(&task, here);
        });
    }
}

impl Member for TaskHandle {
    fn is_over(&self) -> bool {
        self.is_finished()
    }

    fn release(&self, _: &DomainContext) {
        self.cancel();
    }
}

/// Shares a value with whoever holds the running task's handle, on any thread: see
/// [`TaskHandle::state`]. A task has one value of each type. Neither side ever waits for the other.
#[track_caller]
pub fn set_state<T: Any + Clone + Send + Sync>(value: T) {
    let Some(task) = DomainContext::try_current(|here| here.executor.running_task()).flatten()
    else {
        panic!("set_state() shares a task's state: use it in a task");
    };
    let kind = TypeId::of::<T>();
    let new = || (kind, SharedCell::new(None, Disposal::Anywhere));
    let (_, cell) = task.value.extras().shared.find_or_add(|(known, _)| *known == kind, new);
    cell.store(Some(Box::new(value)));
}

impl fmt::Debug for TaskHandle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0.value)
    }
}
