//! A task's two halves: the job that one domain owns, and the state that wakers and handles share.

use std::any::{Any, TypeId};
use std::fmt;
use std::panic::Location;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed};
use std::sync::atomic::{AtomicBool, AtomicU16, AtomicU32};
use std::task::{Context, Poll, Wake};

use atomic_waker::AtomicWaker;
use crossbeam_utils::atomic::AtomicCell;
use once_cell::race::OnceBox;

use super::task::{Task, TaskError, TaskHandle};
use crate::context::DomainContext;
use crate::domain::Domain;
use crate::journal::SharedCell;
use crate::mail::{Address, Postmark};
use crate::random::Stream;
use crate::raw::ambient;
use crate::raw::append_list::AppendList;
use crate::raw::thread_bound::ThreadBound;
use crate::raw::wake_list::Linked;
use crate::runtime::Runtime;
use crate::scope::Scope;
use crate::time::{Beat, Instant};

/// The slot of a task that is on its way to a domain, or has ended.
pub const NOWHERE: u32 = u32::MAX;

pub type Shared = Arc<Linked<TaskState>>;
pub type ResultCell<T> = Arc<AtomicCell<Option<Box<T>>>>;

pub struct TaskState {
    pub(super) runtime: Arc<Runtime>,
    pub(super) origin: &'static Location<'static>,
    /// The domain that has the job, or is about to. Only that domain writes the next three.
    pub(super) home: AtomicU16,
    pub(super) slot: AtomicU32,
    pub(super) cancelled: AtomicBool,
    pub(super) paused: AtomicBool,
    extras: OnceBox<Extras>,
}

/// What a task has no use for until it is named, shares its state, is awaited or ends.
#[derive(Default)]
pub struct Extras {
    name: Option<Arc<str>>,
    /// What it has shared with `set_state`: one value of each type.
    pub(super) shared: AppendList<(TypeId, SharedCell<State>)>,
    ending: OnceBox<Ending>,
    pub(super) joiner: AtomicWaker,
}

type State = Option<Box<dyn Any + Send + Sync>>;
type Ending = (Postmark, Result<(), TaskError>);

impl TaskState {
    pub(super) fn is_at_home(&self, here: &DomainContext) -> bool {
        Arc::ptr_eq(&self.runtime, here.runtime())
            && self.home.load(Acquire) == here.address().index()
    }

    pub(super) fn extras(&self) -> &Extras {
        self.extras.get_or_init(Box::default)
    }

    pub(super) fn ending(&self) -> Option<&Ending> {
        self.extras.get()?.ending.get()
    }

    fn end(&self, result: Result<(), TaskError>) {
        if self.extras().ending.set(Box::new((Postmark::now(), result))).is_ok() {
            self.extras().joiner.wake();
        }
    }
}

impl fmt::Display for TaskState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.extras.get().and_then(|extras| extras.name.as_ref()) {
            Some(name) => write!(f, "the task {name:?}"),
            None => write!(f, "the task spawned at {}", self.origin),
        }
    }
}

impl Wake for Linked<TaskState> {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        ambient::with_domain(|here| wake_from(here, self));
    }
}

impl Linked<TaskState> {
    /// The slot of a task that has been woken, if it is in `here`. If it has moved, the wake follows.
    pub fn slot_in(self: &Arc<Self>, here: &DomainContext) -> Option<u32> {
        if self.value.is_at_home(here) {
            return Some(self.value.slot.load(Relaxed)).filter(|&slot| slot != NOWHERE);
        }
        wake_from(None, self);
        None
    }
}

pub fn wake_from(here: Option<&DomainContext>, task: &Shared) {
    let state = &task.value;
    match here {
        Some(here) if state.is_at_home(here) => here.executor.wake(state),
        _ => state
            .runtime
            .port(state.home.load(Acquire))
            .into_iter()
            .for_each(|p| p.wakes.wake(task)),
    }
}

pub struct Job<B: ?Sized = dyn Body> {
    pub state: Ender,
    pub stream: Stream,
    pub scope: Scope,
    pub is_local: bool,
    /// The turns taken at a value of the domain's `progress`.
    pub turns: u32,
    pub turns_at: u64,
    pub body: B,
}

/// Tells whoever awaits the task if its job is dropped unfinished, as when its engine is.
pub struct Ender(Shared);

impl std::ops::Deref for Ender {
    type Target = Shared;

    fn deref(&self) -> &Shared {
        &self.0
    }
}

impl Drop for Ender {
    fn drop(&mut self) {
        if self.value.ending().is_none() {
            self.value.end(Err(TaskError::Cancelled));
        }
    }
}

impl Job {
    fn boxed(
        state: Ender,
        is_local: bool,
        (turns_at, turns): (u64, u32),
        body: impl Body + 'static,
    ) -> Box<Self> {
        let (stream, scope) = (Stream::fork(), Scope::current());
        Box::new(Job { state, stream, scope, is_local, turns, turns_at, body })
    }

    /// Drops the future, then tells whoever awaits the task.
    pub fn finish(&mut self, here: &DomainContext, result: Result<(), TaskError>) {
        self.state.value.slot.store(NOWHERE, Relaxed);
        let dropped = here.catcher.catch(|| self.body.discard());
        let dropped =
            dropped.map_err(|message| super::name_panic(here, &self.state.value, message));
        self.state.value.end(result.and(dropped));
    }
}

/// A future, with its output's type hidden.
pub trait Body: Send {
    fn poll(&mut self, here: &DomainContext, cx: &mut Context<'_>) -> Poll<()>;
    fn discard(&mut self);
}

struct Running<F, O> {
    /// The future and where its output goes, until it is discarded.
    work: Option<(F, O)>,
    /// The parent's exact instant, until the first poll.
    born: Option<Box<(Instant, Option<Beat>)>>,
}

/// Where a task's output goes.
trait Outlet<T>: Send {
    fn put(&self, output: T);
}

impl<T: Send> Outlet<T> for ResultCell<T> {
    fn put(&self, output: T) {
        self.store(Some(Box::new(output)));
    }
}

/// Most tasks give `()`, which needs no cell.
struct Nowhere;

impl<T> Outlet<T> for Nowhere {
    fn put(&self, _: T) {}
}

impl<F: Future + Unpin + Send, O: Outlet<F::Output>> Body for Running<F, O> {
    fn poll(&mut self, here: &DomainContext, cx: &mut Context<'_>) -> Poll<()> {
        if let Some(born) = self.born.take() {
            here.resume(born.0, born.1);
        }
        let Some((future, outlet)) = &mut self.work else { return Poll::Ready(()) };
        Pin::new(future).poll(cx).map(|output| outlet.put(output))
    }

    fn discard(&mut self) {
        self.work = None;
    }
}

/// Starts a task in a domain, and returns a handle that can await or cancel it.
///
/// In the caller's own domain the task starts on this same sample, once the caller awaits.
/// Dropping the handle leaves the task running.
#[track_caller]
pub fn spawn<F>(domain: Domain, future: F) -> Task<F::Output>
where
    F: IntoFuture<IntoFuture: Send + 'static, Output: Send + 'static>,
{
    start(domain, Identity::of_caller(), Box::pin(future.into_future()))
}

/// Like [`spawn`], for a task that faults and the watchdog call by this name and origin.
pub fn spawn_as<F>(
    name: Arc<str>,
    origin: &'static Location<'static>,
    domain: Domain,
    future: F,
) -> Task<F::Output>
where
    F: IntoFuture<IntoFuture: Send + 'static, Output: Send + 'static>,
{
    start(
        domain,
        Identity { name: Some(name), origin, is_local: false },
        Box::pin(future.into_future()),
    )
}

struct Identity {
    name: Option<Arc<str>>,
    origin: &'static Location<'static>,
    is_local: bool,
}

impl Identity {
    #[track_caller]
    fn of_caller() -> Self {
        Self { name: None, origin: Location::caller(), is_local: false }
    }
}

/// Like [`spawn`], for a future that is not `Send`: `build` makes it on the domain's own thread.
///
/// Such a task cannot hop. If the domain is later driven by another, the task ends with
/// an error.
#[track_caller]
pub fn spawn_local<F>(domain: Domain, build: impl FnOnce() -> F + Send + 'static) -> Task<F::Output>
where
    F: Future<Output: Send + 'static> + 'static,
{
    let mut build = Some(Box::new(build));
    let mut built: Option<ThreadBound<Pin<Box<F>>>> = None;
    start(
        domain,
        Identity { is_local: true, ..Identity::of_caller() },
        std::future::poll_fn(move |cx| {
            built = built.take().or_else(|| Some(ThreadBound::new(Box::pin(build.take()?()))));
            match built.as_mut().and_then(ThreadBound::get_mut) {
                Some(future) => future.as_mut().poll(cx),
                None => panic!("a task from `spawn_local` cannot move to another thread"),
            }
        }),
    )
}

#[track_caller]
fn start<T: Send + 'static>(
    domain: Domain,
    Identity { name, origin, is_local }: Identity,
    future: impl Future<Output = T> + Unpin + Send + 'static,
) -> Task<T> {
    let address = Address::of_tasks(Runtime::current("spawn"), domain.tasks());
    let state = Linked::new(TaskState {
        runtime: address.runtime().clone(),
        origin,
        paused: AtomicBool::new(false),
        home: AtomicU16::new(address.index()),
        slot: AtomicU32::new(NOWHERE),
        cancelled: AtomicBool::new(false),
        extras: name.map_or_else(OnceBox::new, |name| {
            OnceBox::with_value(Box::new(Extras { name: Some(name), ..Extras::default() }))
        }),
    });
    // A child goes on from its parent's turns, so that an endless chain of spawns is caught too.
    let parent = DomainContext::try_current(|here| {
        let inherits = here.address() == &address && here.executor.running.get().is_some();
        inherits.then(|| (Box::new(here.moment()), (here.progress(), here.executor.turns.get())))
    });
    let (born, turns) = parent.flatten().unzip();
    let turns = turns.unwrap_or_default();
    let result = (TypeId::of::<T>() != TypeId::of::<()>()).then(ResultCell::default);
    let ender = Ender(state.clone());
    let job = match result.clone() {
        Some(cell) => {
            Job::boxed(ender, is_local, turns, Running { work: Some((future, cell)), born })
        }
        None => Job::boxed(ender, is_local, turns, Running { work: Some((future, Nowhere)), born }),
    };
    address.edit(move |home| {
        job.scope.adopt(home, || TaskHandle(job.state.clone()));
        home.executor.adopt(job);
    });
    Task::new(state, result)
}
