//! One action, put off until later.

use triveni_vruta::{Domain, TaskHandle, spawn};

use super::Delay;

/// Holds at most one pending action. Starting it again replaces that, so it suits "when nothing has
/// happened for a while". Dropping it leaves the action pending.
#[derive(Debug)]
pub struct Timer {
    domain: Domain,
    pending: Option<TaskHandle>,
}

impl Timer {
    /// A timer whose actions run in this domain.
    pub fn new(domain: Domain) -> Self {
        Self { domain, pending: None }
    }

    /// Runs `action` after `delay`, in place of any that is pending.
    #[track_caller]
    pub fn start<R>(&mut self, delay: impl Delay, action: impl FnOnce() -> R + Send + 'static) {
        self.cancel();
        let task = spawn(self.domain, async move {
            delay.await;
            action();
        });
        self.pending = Some(task.handle());
    }

    /// Drops the pending action.
    pub fn cancel(&mut self) {
        self.pending.take().inspect(|task| task.cancel());
    }

    /// Whether an action is pending.
    pub fn is_running(&self) -> bool {
        self.pending.as_ref().is_some_and(|task| !task.is_finished())
    }
}
