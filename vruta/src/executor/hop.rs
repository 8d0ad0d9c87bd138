//! Moving the running task to another domain.

use std::future::poll_fn;
use std::task::Poll;

use crate::context::DomainContext;
use crate::domain::Domain;
use crate::mail::Address;

/// Moves the running task to a domain's thread and clock. It goes on there when an edit sent now
/// would land, or at once if it is there already. Its pending waits move with it.
///
/// # Panics
/// In a task from `spawn_local`.
pub fn hop(domain: Domain) -> impl Future<Output = ()> + Send + Sync + Unpin {
    poll_fn(move |cx| {
        DomainContext::current("hop()", |here| {
            let there = Address::of_tasks(here.runtime().clone(), domain.tasks());
            if here.address() == &there {
                here.spend();
                return Poll::Ready(());
            }
            // A task can be in one domain only: of two hops awaited together, the later waits its turn.
            if here.executor.hop.get().is_none() {
                here.executor.hop.set(Some(there.index()));
            }
            // A combinator polls only the futures that have woken it.
            cx.waker().wake_by_ref();
            Poll::Pending
        })
    })
}
