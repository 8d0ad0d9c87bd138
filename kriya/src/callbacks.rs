//! Functions that are called when a node does something. Each is a small task around an awaiter.

use triveni_nodes::{NodeHandle, Param, Signal};
use triveni_vruta::graph::{EdgeWait, EndWait, Source, Test};
use triveni_vruta::{AUDIO, Domain, TaskHandle, spawn};

use crate::{CycleDelay, SampleDelay, Trigger, race};

/// Which way a node crossed a threshold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Crossing {
    /// From the threshold or below, to above it.
    Up,
    /// The other way.
    Down,
}

/// What a node can change to: a number, or `true` (above 0) or `false`.
pub trait Watched: Copy + Send + Sync + 'static {
    #[doc(hidden)]
    fn reached(self, node: &Source) -> impl Future<Output = bool> + Send;
}

impl Watched for bool {
    fn reached(self, node: &Source) -> impl Future<Output = bool> + Send {
        EdgeWait::new(node.clone(), Test::EdgeTo(self))
    }
}

impl Watched for f32 {
    async fn reached(self, node: &Source) -> bool {
        while EdgeWait::new(node.clone(), Test::Change).await {
            if node.value() == self {
                return true;
            }
        }
        false
    }
}

/// Callbacks on a node or a parameter.
///
/// Each runs as a task in the domain given, so in `AUDIO` it is called on the very sample. It lasts
/// until the node ends, its scope ends, or the handle that it returns is
/// [cancelled](TaskHandle::cancel).
pub trait Callbacks: AsRef<Source> + Into<Signal> + Clone + Send + Sync + 'static {
    /// Calls `callback` with each new value: see [`Trigger::changed`].
    #[track_caller]
    fn on_change(
        &self,
        domain: Domain,
        mut callback: impl FnMut(f32) + Send + 'static,
    ) -> TaskHandle {
        let node = self.clone();
        let task = async move {
            while Trigger::changed(&node).await {
                callback(node.as_ref().value());
            }
        };
        spawn(domain, task).handle()
    }

    /// Calls `callback` each time that it changes to a number, or to `true` or `false`.
    #[track_caller]
    fn on_change_to(
        &self,
        domain: Domain,
        value: impl Watched,
        mut callback: impl FnMut() + Send + 'static,
    ) -> TaskHandle {
        let node = self.clone();
        let task = async move {
            while value.reached(node.as_ref()).await {
                callback();
            }
        };
        spawn(domain, task).handle()
    }

    /// Calls `callback` with its value when it becomes true, and then on each of the domain's
    /// samples, frames or events while it stays so.
    #[track_caller]
    fn while_true(&self, domain: Domain, callback: impl FnMut(f32) + Send + 'static) -> TaskHandle {
        spawn(domain, while_level(self.as_ref().clone(), true, domain, callback)).handle()
    }

    /// The same as [`while_true`](Self::while_true), while it is 0 or below.
    #[track_caller]
    fn while_false(
        &self,
        domain: Domain,
        callback: impl FnMut(f32) + Send + 'static,
    ) -> TaskHandle {
        spawn(domain, while_level(self.as_ref().clone(), false, domain, callback)).handle()
    }

    /// Calls `callback` each time that it crosses `threshold`. A slower domain is told of every
    /// crossing, even of several in one frame.
    #[track_caller]
    fn on_crossing(
        &self,
        domain: Domain,
        threshold: f32,
        mut callback: impl FnMut(Crossing) + Send + 'static,
    ) -> TaskHandle {
        let source = self.as_ref();
        let excess = (self.clone().into() - threshold).run_in(source.address().domain());
        let mut crossings = EdgeWait::new(excess.as_ref().clone(), Test::Crossing);
        let report = async move {
            while (&mut crossings).await {
                callback(if crossings.level() { Crossing::Up } else { Crossing::Down });
            }
        };
        let ended = EndWait::new(source.clone());
        spawn(domain, async { _ = race(report, ended).await }).handle()
    }
}

impl Callbacks for NodeHandle {}
impl Callbacks for Param {}

async fn while_level(node: Source, level: bool, domain: Domain, mut callback: impl FnMut(f32)) {
    let ended = EndWait::new(node.clone());
    let repeat = async move {
        while EdgeWait::new(node.clone(), Test::Level(level)).await {
            callback(node.value());
            if domain.tasks() == AUDIO.tasks() {
                SampleDelay(1).await
            } else {
                CycleDelay(domain, 1).await
            }
        }
    };
    race(ended, repeat).await;
}
