//! Scopes: what is started inside one is stopped when it ends.
//!
//! Each member is listed in its own domain, so nothing here is shared but one word per scope: the
//! domains in which its end has landed.

use std::cell::RefCell;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::task::{Context, Poll, ready};

use rustc_hash::FxHashMap;

use crate::context::DomainContext;
use crate::mail::Address;
use crate::raw::ambient;
use crate::runtime::Runtime;

/// Something that a scope can stop: a task, a voice, a hook or a window.
pub trait Member: Send + 'static {
    /// Whether it has ended by itself, and can be forgotten.
    fn is_over(&self) -> bool;
    /// Stops it. `home` is the domain that listed it.
    fn release(&self, home: &DomainContext);
}

/// One domain's members, by their scope's address.
pub type Members = FxHashMap<usize, Vec<Box<dyn Member>>>;

/// The scope that something was started in. The default is none.
#[derive(Clone, Default)]
pub struct Scope(Option<Arc<State>>);

struct State {
    parent: Scope,
    ended_in: AtomicU32,
}

/// Where the caller's scope is kept, in a domain or in a background job.
#[inline]
fn with_ambient<R>(work: impl FnOnce(&RefCell<Scope>) -> R) -> Option<R> {
    ambient::with_domain(|here| match here {
        Some(here) => Some(work(&here.scope)),
        None => ambient::with_guest(|guest| guest.map(|guest| work(&guest.scope))),
    })
}

impl Scope {
    /// The scope that the caller is in.
    #[inline]
    pub fn current() -> Self {
        with_ambient(|scope| scope.borrow().clone()).unwrap_or_default()
    }

    /// Runs `work` in this scope.
    pub fn enter<R>(&self, work: impl FnOnce() -> R) -> R {
        struct Restore(Option<Scope>);
        impl Drop for Restore {
            fn drop(&mut self) {
                self.0.take().map(|outer| with_ambient(|scope| scope.replace(outer)));
            }
        }
        let _restore = Restore(with_ambient(|scope| scope.replace(self.clone())));
        work()
    }

    /// Lists a member that has just landed in `home`. If the scope has ended there, it is stopped.
    #[inline]
    pub fn adopt<M: Member>(&self, home: &DomainContext, member: impl FnOnce() -> M) {
        let Some(state) = &self.0 else { return };
        if self.has_ended(home) {
            return member().release(home);
        }
        let mut all = home.members.borrow_mut();
        let members = all.entry(Arc::as_ptr(state).addr()).or_default();
        if members.len() == members.capacity() {
            members.retain(|member| !member.is_over());
            members.reserve(members.len());
        }
        members.push(Box::new(member()));
    }

    /// Whether its end, or that of a scope around it, has landed in `here`.
    #[inline]
    pub(crate) fn has_ended(&self, here: &DomainContext) -> bool {
        let mut chain = std::iter::successors(self.0.as_ref(), |state| state.parent.0.as_ref());
        chain.any(|state| state.ended_in.load(Relaxed) & 1 << here.address().index() != 0)
    }
}

/// An open scope, which ends when this is dropped.
struct Open {
    state: Arc<State>,
    runtime: Arc<Runtime>,
}

impl Drop for Open {
    fn drop(&mut self) {
        let domains = self.runtime.ports().fold(0u32, |all, (index, _)| all | 1 << index);
        // A domain that is made later has nothing to wait for.
        self.state.ended_in.fetch_or(!domains, Relaxed);
        for index in (0..u32::BITS as u16).filter(|index| domains & 1 << index != 0) {
            let state = self.state.clone();
            Address::new(self.runtime.clone(), index).tidy(move |home| {
                state.ended_in.fetch_or(1 << index, Relaxed);
                let members = home.members.borrow_mut().remove(&Arc::as_ptr(&state).addr());
                members.iter().flatten().filter(|m| !m.is_over()).for_each(|m| m.release(home));
            });
        }
    }
}

/// Runs `body` so that all it starts ends with it.
///
/// When `body` returns, panics or is dropped (its task is cancelled, or it loses a race), the tasks
/// that it spawned are cancelled, its voices fade out, its hooks and callbacks are removed and its
/// windows close; and so does all that those tasks started, in any domain. [`detached`] opts out.
pub fn scope<F: IntoFuture>(body: F) -> Scoped<F::IntoFuture> {
    Scoped { body: Box::pin(body.into_future()), open: None }
}

/// Runs `start` outside every scope, so that what it starts lives on.
pub fn detached<R>(start: impl FnOnce() -> R) -> R {
    Scope::default().enter(start)
}

/// The future that [`scope`] gives.
#[must_use = "a scope does nothing unless it is awaited or spawned"]
pub struct Scoped<F> {
    body: Pin<Box<F>>,
    open: Option<Open>,
}

impl<F: Future> Future for Scoped<F> {
    type Output = F::Output;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<F::Output> {
        let Self { body, open } = &mut *self;
        let state = &open
            .get_or_insert_with(|| Open {
                state: Arc::new(State { parent: Scope::current(), ended_in: AtomicU32::new(0) }),
                runtime: DomainContext::current("a scope", |here| here.runtime().clone()),
            })
            .state;
        let output = ready!(Scope(Some(state.clone())).enter(|| body.as_mut().poll(cx)));
        *open = None;
        Poll::Ready(output)
    }
}
