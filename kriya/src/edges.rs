//! Waits on a node or a parameter. It is *true* while above 0, and false before its first sample.

use triveni_vruta::DomainContext;
use triveni_vruta::graph::{EdgeWait, Source, Test};

/// Waits for a level, and passes at once if it holds.
///
/// The wait yields `true`, or `false` once the node has ended and the level cannot come.
pub enum Gate {}

impl Gate {
    /// Waits until the node is above 0.
    pub fn open(node: &impl AsRef<Source>) -> EdgeWait {
        EdgeWait::new(node.as_ref().clone(), Test::Level(true))
    }

    /// Waits until the node is 0 or below.
    pub fn closed(node: &impl AsRef<Source>) -> EdgeWait {
        EdgeWait::new(node.as_ref().clone(), Test::Level(false))
    }

    /// Waits until the node's value passes `test`, which is tried now and at each
    /// [change](Trigger::changed).
    pub async fn when(node: &impl AsRef<Source>, mut test: impl FnMut(f32) -> bool) -> bool {
        while !test(node.as_ref().value()) {
            if !Trigger::changed(node).await {
                return false;
            }
        }
        DomainContext::current("a wait on a node", DomainContext::spend);
        true
    }
}

/// Waits for the first edge, at or after the sample where the wait begins, that has not already
/// woken this task. An audio task wakes on the edge's own sample, and a graphics task on the first
/// frame at or after it.
///
/// The wait yields `true`, or `false` once the node has ended and no edge can come.
pub enum Trigger {}

impl Trigger {
    /// Waits until the node goes above 0.
    pub fn rising(node: &impl AsRef<Source>) -> EdgeWait {
        EdgeWait::new(node.as_ref().clone(), Test::EdgeTo(true))
    }

    /// Waits until the node goes from above 0 to 0 or below. A node that ends while true falls.
    pub fn falling(node: &impl AsRef<Source>) -> EdgeWait {
        EdgeWait::new(node.as_ref().clone(), Test::EdgeTo(false))
    }

    /// Waits until the node rises or falls.
    pub fn toggled(node: &impl AsRef<Source>) -> EdgeWait {
        EdgeWait::new(node.as_ref().clone(), Test::Toggle)
    }

    /// Waits until the node takes another value. In its own domain that is exact; another compares
    /// its value once a frame or quantum, and so misses a change that is undone in between.
    pub fn changed(node: &impl AsRef<Source>) -> EdgeWait {
        EdgeWait::new(node.as_ref().clone(), Test::Change)
    }
}
