//! How late a signal is, by what its nodes declare.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::Signal;
use crate::signal::Term;

impl Signal {
    /// The sum of the [latencies](crate::Node::latency) along its slowest path, in samples, as they are
    /// now. A delay is meant to be heard and does not count, nor does what lies behind a bus or a handle.
    ///
    /// ```
    /// # use triveni_nodes::*;
    /// #[derive(Clone)]
    /// struct Slow;
    ///
    /// impl Node for Slow {
    ///     fn process(&mut self, _: &mut Block<'_>) {}
    ///
    ///     fn latency(&self) -> u64 {
    ///         100
    ///     }
    /// }
    ///
    /// let once = saw(110.0) >> Slow;
    /// assert_eq!((&once + (once.tanh() >> Slow) + sine(55.0)).latency(), 200);
    /// ```
    pub fn latency(&self) -> u64 {
        slowest(&self.0, &mut FxHashMap::default())
    }
}

/// `known` is by address, so that a shared operation is walked once.
fn slowest(terms: &[Term], known: &mut FxHashMap<usize, u64>) -> u64 {
    let mut latest = 0;
    for term in terms {
        let (address, own, inputs) = match term {
            Term::Apply(expr) => (Arc::as_ptr(expr).addr(), 0, &expr.inputs[..]),
            Term::Solo(expr, _) => (Arc::as_ptr(expr).addr(), 0, &expr.inputs[..]),
            Term::Custom(node, _) => {
                (Arc::as_ptr(node).addr(), node.pattern.latency(), &node.input.0[..])
            }
            Term::Number(_) | Term::Span(_) | Term::Held | Term::Read(..) => continue,
        };
        let latency = known.get(&address).copied();
        let latency = latency.unwrap_or_else(|| own.saturating_add(slowest(inputs, known)));
        known.insert(address, latency);
        latest = latest.max(latency);
    }
    latest
}
