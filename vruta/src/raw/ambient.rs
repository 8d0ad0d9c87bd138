//! What the current thread is doing for an engine.
//!
//! These thread-locals are constant-initialised and have no destructor: registering a destructor
//! would call the system allocator the first time the audio thread used one.

use std::cell::{Cell, RefCell};
use std::ptr;
use std::thread::LocalKey;

use crate::context::DomainContext;
use crate::guest::Guest;
use crate::mail::Outbox;

macro_rules! ambient {
    ($(#[$doc:meta])* $key:ident, $type:ty, $lend:ident, $with:ident) => {
        thread_local!(static $key: Cell<*const $type> = const { Cell::new(ptr::null()) });

        $(#[$doc])*
        pub fn $lend<R>(value: Option<&$type>, run: impl FnOnce() -> R) -> R {
            let previous = $key.replace(value.map_or(ptr::null(), ptr::from_ref));
            let _restore = Restore { key: &$key, previous };
            run()
        }

        #[inline]
        pub fn $with<R>(run: impl FnOnce(Option<&$type>) -> R) -> R {
            // SAFETY: the pointer is null, or was set by a lending call further up this thread's
            // stack, which holds the borrow until it returns. `run` cannot keep the reference.
            run(unsafe { $key.get().as_ref() })
        }
    };
}

ambient! {
    /// Runs `run` as part of a domain's cycle.
    DOMAIN, DomainContext, lend_domain, with_domain
}
ambient! {
    /// Runs `run` on a thread that has entered an engine from outside.
    GUEST, Guest, lend_guest, with_guest
}
ambient! {
    /// Runs `run` with its edits held back in an outbox.
    OUTBOX, RefCell<Outbox>, lend_outbox, with_outbox
}

struct Restore<T: 'static> {
    key: &'static LocalKey<Cell<*const T>>,
    previous: *const T,
}

impl<T> Drop for Restore<T> {
    fn drop(&mut self) {
        self.key.set(self.previous);
    }
}
