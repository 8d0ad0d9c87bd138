//! Carrying a value that is not `Send` inside one that is.

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A number, never 0, that no other thread has or will have. `std::thread::current` would do, but
/// its first call on a thread that Rust did not start allocates from the system.
pub fn thread_id() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    thread_local!(static ID: Cell<u64> = const { Cell::new(0) });
    if ID.get() == 0 {
        ID.set(NEXT.fetch_add(1, Relaxed));
    }
    ID.get()
}

/// A value that only the thread that made it can use or drop. Dropped elsewhere, it leaks.
pub struct ThreadBound<T> {
    value: ManuallyDrop<T>,
    thread: u64,
}

// SAFETY: the value is neither reached nor dropped on any thread but its own.
unsafe impl<T> Send for ThreadBound<T> {}

impl<T> ThreadBound<T> {
    pub fn new(value: T) -> Self {
        Self { value: ManuallyDrop::new(value), thread: thread_id() }
    }

    pub fn get_mut(&mut self) -> Option<&mut T> {
        (self.thread == thread_id()).then_some(&mut self.value)
    }
}

impl<T> Drop for ThreadBound<T> {
    fn drop(&mut self) {
        if self.thread == thread_id() {
            // SAFETY: this is the value's last use.
            unsafe { ManuallyDrop::drop(&mut self.value) };
        }
    }
}
