//! Tasks that are known by name, to be listed, paused, restarted and replaced.

use std::any::Any;
use std::fmt;
use std::panic::Location;
use std::sync::{Arc, Weak};

use triveni_vruta::{
    Disposal, Domain, EngineHandle, Runtime, Scope, SharedCell, TaskHandle, spawn_as,
};

const MOST_RUNNING: usize = 1024;
/// The names of this many finished tasks are kept, so that they can be restarted.
const MOST_FINISHED: usize = 256;

/// One engine's named tasks, oldest first.
#[doc(hidden)]
pub struct TaskNames(SharedCell<Vec<Arc<Record>>>);

impl Default for TaskNames {
    fn default() -> Self {
        Self(SharedCell::new(Vec::new(), Disposal::Anywhere))
    }
}

struct Record {
    name: Arc<str>,
    task: TaskHandle,
    scope: Scope,
    start: Arc<dyn Fn() -> TaskHandle + Send + Sync>,
}

impl TaskNames {
    #[track_caller]
    fn current() -> Arc<Self> {
        Runtime::current("a named task")
            .service()
            .expect("named tasks need an engine that is running")
    }

    /// Starts a task under a name, and cancels the one that had it.
    #[track_caller]
    fn start(&self, name: Arc<str>, start: Arc<dyn Fn() -> TaskHandle + Send + Sync>) {
        let others =
            self.0.load().iter().filter(|old| old.name != name && !old.task.is_finished()).count();
        assert!(
            others < MOST_RUNNING,
            "cannot start {name:?}: {MOST_RUNNING} named tasks are running"
        );
        // A replacement takes the old task's place. The caller may be inside a scope of that task's
        // own, which is about to end.
        let running =
            self.0.load().iter().find(|old| old.name == name && !old.task.is_finished()).cloned();
        let scope = running.map_or_else(Scope::current, |old| old.scope.clone());
        let new = Arc::new(Record { name, task: scope.enter(&*start), scope, start });
        let before = self.0.update(|records| {
            let mut records = records.clone();
            match records.iter_mut().find(|old| old.name == new.name) {
                Some(old) => *old = new.clone(),
                None => records.push(new.clone()),
            }
            let mut finished = records.iter().enumerate().filter(|(_, old)| old.task.is_finished());
            if let Some(((oldest, _), _)) = finished.next().zip(finished.nth(MOST_FINISHED - 1)) {
                records.remove(oldest);
            }
            records
        });
        before.iter().filter(|old| old.name == new.name).for_each(|old| old.task.cancel());
    }

    #[track_caller]
    fn handle(self: &Arc<Self>, name: &Arc<str>) -> NamedTask {
        NamedTask {
            name: name.clone(),
            names: Arc::downgrade(self),
            engine: EngineHandle::current(),
        }
    }
}

/// Starts the task that `make` builds, under a name. A task that had that name is cancelled on the
/// same sample. `make` is kept, so that the task can be [restarted](NamedTask::restart).
///
/// What the old task spawned and played goes on, unless it was in a `scope`. The new task belongs
/// to the same scope as the one that it replaces, or else to the caller's.
///
/// # Panics
/// If 1,024 named tasks are running.
#[track_caller]
pub fn spawn_named<F>(
    name: &str,
    domain: Domain,
    make: impl Fn() -> F + Send + Sync + 'static,
) -> NamedTask
where
    F: IntoFuture<IntoFuture: Send + 'static, Output: Send + 'static>,
{
    let (names, name) = (TaskNames::current(), Arc::<str>::from(name));
    let (label, origin) = (name.clone(), Location::caller());
    let start = move || spawn_as(label.clone(), origin, domain, make()).handle();
    names.start(name.clone(), Arc::new(start));
    names.handle(&name)
}

/// The task of this name, if one is running or has lately finished.
#[track_caller]
pub fn named_task(name: &str) -> Option<NamedTask> {
    named_tasks().into_iter().find(|task| task.name() == name)
}

/// Every named task, oldest name first: those running, and the last 256 that have finished.
#[track_caller]
pub fn named_tasks() -> Vec<NamedTask> {
    let names = TaskNames::current();
    names.0.load().iter().map(|record| names.handle(&record.name)).collect()
}

/// Controls whichever task has a name, from any thread. [`TaskHandle`] says what each action does.
#[derive(Clone)]
pub struct NamedTask {
    name: Arc<str>,
    /// Weak, because a task's `make` may hold its own name.
    names: Weak<TaskNames>,
    engine: EngineHandle,
}

impl NamedTask {
    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Cancels the task if it is running, and starts it again from its beginning.
    #[track_caller]
    pub fn restart(&self) {
        if let Some((names, record)) = self.names.upgrade().zip(self.record()) {
            let restart = || names.start(self.name.clone(), record.start.clone());
            self.engine.enter(|| triveni_vruta::transaction(restart));
        }
    }

    /// Gives it no turn until it is resumed.
    pub fn pause(&self) {
        self.with(TaskHandle::pause);
    }

    /// Lets it go on.
    pub fn resume(&self) {
        self.with(TaskHandle::resume);
    }

    /// Ends it. It can still be restarted.
    pub fn cancel(&self) {
        self.with(TaskHandle::cancel);
    }

    /// Whether it is paused.
    pub fn is_paused(&self) -> bool {
        self.with(TaskHandle::is_paused).unwrap_or(false)
    }

    /// Whether it has returned, panicked or been cancelled.
    pub fn is_finished(&self) -> bool {
        self.with(TaskHandle::is_finished).unwrap_or(true)
    }

    /// The domain that it is in, unless its name has been forgotten.
    pub fn domain(&self) -> Option<Domain> {
        self.with(TaskHandle::domain)
    }

    /// The last value of this type that it gave to `set_state`.
    pub fn state<T: Any + Clone>(&self) -> Option<T> {
        self.with(TaskHandle::state)?
    }

    fn with<R>(&self, action: impl FnOnce(&TaskHandle) -> R) -> Option<R> {
        self.record().map(|record| action(&record.task))
    }

    fn record(&self) -> Option<Arc<Record>> {
        self.names.upgrade()?.0.load().iter().find(|record| record.name == self.name).cloned()
    }
}

impl fmt::Debug for NamedTask {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let state = match (self.is_finished(), self.is_paused()) {
            (true, _) => "finished",
            (_, true) => "paused",
            _ => "running",
        };
        write!(f, "the task {:?} ({state})", self.name)
    }
}
