//! The one thread that every plugin takes for the main thread. One for each would do for CLAP, but
//! many plugins share unguarded statics between their instances.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, OnceLock};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use super::{Instance, Link, Role};

/// How long an answer is waited for: as a rule, and as the process exits.
const PATIENCE: Duration = Duration::from_secs(60);
const PATIENCE_AT_EXIT: Duration = Duration::from_secs(2);
/// That of a real main thread, which plugins are tested on.
const STACK_BYTES: usize = 8 << 20;

type Job = Box<dyn FnOnce(&mut Vec<Instance>) + Send>;

static MAIN: OnceLock<Result<(Thread, Sender<Job>), String>> = OnceLock::new();

/// Has it look at every plugin's wishes. This never waits.
pub fn wake() {
    if let Some(Ok((thread, _))) = MAIN.get() {
        thread.unpark();
    }
}

/// Runs `work` there, and waits for it.
pub fn call<R: Send + 'static>(
    work: impl FnOnce(&mut Vec<Instance>) -> Result<R, String> + Send + 'static,
) -> Result<R, String> {
    let (reply, answer) = mpsc::channel();
    post(Box::new(move |instances| {
        let count = instances.len();
        let result = work(instances);
        if instances.len() > count {
            crate::foreign::at_exit(leave);
        }
        drop(reply.send(result));
    }))?;
    answer.recv_timeout(PATIENCE).map_err(|error| match error {
        RecvTimeoutError::Timeout => {
            format!("a plugin has held up their main thread for {} s", PATIENCE.as_secs())
        }
        RecvTimeoutError::Disconnected => "the plugins' main thread failed to answer".into(),
    })?
}

/// The same, with one plugin.
pub fn with_instance<R: Send + 'static>(
    link: &Arc<Link>,
    work: impl FnOnce(&mut Instance) -> Result<R, String> + Send + 'static,
) -> Result<R, String> {
    let link = link.clone();
    call(move |instances| {
        work(instances.iter_mut().find(|it| it.is(&link)).ok_or("it has been closed")?)
    })
}

fn post(job: Job) -> Result<(), String> {
    let start = || {
        let (jobs, inbox) = mpsc::channel();
        let builder = thread::Builder::new().name("triveni plugins".into()).stack_size(STACK_BYTES);
        match builder.spawn(move || Role::Main.play(|| serve(&inbox))) {
            Ok(thread) => Ok((thread.thread().clone(), jobs)),
            Err(cause) => Err(format!("the plugins' main thread cannot start: {cause}")),
        }
    };
    let (thread, jobs) = MAIN.get_or_init(start).as_ref()?;
    jobs.send(job).map_err(|_| "the plugins' main thread has ended")?;
    thread.unpark();
    Ok(())
}

fn serve(inbox: &Receiver<Job>) {
    let mut instances = Vec::new();
    loop {
        for job in inbox.try_iter() {
            // The panic hook names it, and the other plugins must still be served.
            let _ = catch_unwind(AssertUnwindSafe(|| job(&mut instances)));
        }
        instances.retain(|instance| !instance.is_closed());
        instances.iter_mut().for_each(Instance::attend);
        // What a plugin does may have used up the wake of a job that came meanwhile.
        let longest = (!instances.is_empty()).then(|| Instant::now() + Duration::from_millis(250));
        match instances.iter().filter_map(Instance::next_due).chain(longest).min() {
            Some(due) => thread::park_timeout(due.saturating_duration_since(Instant::now())),
            None => thread::park(),
        }
    }
}

/// Destroys what is left, so that no plugin's code is running while its statics are torn down.
extern "C" fn leave() {
    static LEFT: OnceLock<()> = OnceLock::new();
    if Role::current() != Role::Other || LEFT.set(()).is_err() {
        return;
    }
    let (done, answer) = mpsc::channel();
    let last = move |instances: &mut Vec<Instance>| {
        instances.clear();
        let _ = done.send(());
        loop {
            thread::park();
        }
    };
    if post(Box::new(last)).is_ok() {
        let _ = answer.recv_timeout(PATIENCE_AT_EXIT);
    }
}
