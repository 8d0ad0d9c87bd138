//! Using an engine from a thread that is not one of its own.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use crate::faults::Catcher;
use crate::mail::OUTSIDER;
use crate::random::Stream;
use crate::raw::ambient;
use crate::runtime::Runtime;
use crate::scope::Scope;

pub struct Guest {
    pub runtime: Arc<Runtime>,
    pub stream: Cell<Stream>,
    pub catcher: Catcher,
    pub scope: RefCell<Scope>,
    /// The number of the background job that it runs, if it runs one, and how many edits it has sent.
    pub job: u64,
    pub edits: Cell<u64>,
}

impl Guest {
    pub fn new(runtime: Arc<Runtime>, stream: Stream) -> Self {
        Self {
            runtime,
            stream: Cell::new(stream),
            catcher: Catcher::default(),
            scope: RefCell::default(),
            job: OUTSIDER,
            edits: Cell::new(0),
        }
    }

    pub fn enter<R>(&self, work: impl FnOnce() -> R) -> R {
        ambient::lend_domain(None, || ambient::lend_guest(Some(self), work))
    }
}

/// Lets any thread start nodes and tasks in an engine.
///
/// Handles to what exists already (a node, a parameter, a task) work from any thread without it.
#[derive(Clone)]
pub struct EngineHandle(Arc<Runtime>);

impl EngineHandle {
    /// The handle of the engine that `compose` or the running task belongs to.
    #[track_caller]
    pub fn current() -> Self {
        Self(Runtime::current("EngineHandle::current()"))
    }

    /// Runs `work` with this engine ambient. Each of its edits lands at the start of the next
    /// quantum not yet rendered, in order; [`transaction`](crate::transaction) joins several.
    pub fn enter<R>(&self, work: impl FnOnce() -> R) -> R {
        if Runtime::try_current().is_some_and(|current| Arc::ptr_eq(&current, &self.0)) {
            return work();
        }
        Guest::new(self.0.clone(), self.0.guest_stream()).enter(work)
    }

    /// Stops time. The sound fades over 5 ms, and then every clock stands until
    /// [`resume`](Self::resume). Edits wait; events still reach the tasks on `INPUT` that await them.
    pub fn pause(&self) {
        self.0.set_paused(true);
    }

    /// Lets time go on from where it stood, fading the sound in.
    pub fn resume(&self) {
        self.0.set_paused(false);
    }

    /// Whether the last of [`pause`](Self::pause) and [`resume`](Self::resume) was a pause.
    pub fn is_paused(&self) -> bool {
        crate::observe(self.0.is_paused().into()) != 0
    }
}

impl From<Arc<Runtime>> for EngineHandle {
    fn from(runtime: Arc<Runtime>) -> Self {
        Self(runtime)
    }
}

#[cold]
#[track_caller]
pub fn no_engine(what: &str) -> ! {
    panic!(
        "{what} needs an engine: use it in `compose`, in a task, or inside `EngineHandle::enter`"
    )
}
