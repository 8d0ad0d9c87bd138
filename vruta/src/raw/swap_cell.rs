//! A shared pointer that any thread can read or replace without waiting.
//!
//! A reader announces itself, loads the pointer, adds to its count, and withdraws. A replaced value
//! may still be between those steps in some reader, so it is *retired* to a list, and dropped by
//! [`reclaim`] once no reader is in flight and nobody else holds it.
//!
//! `arc-swap` does this job, but through a thread-local with a destructor, whose first use calls the
//! system allocator; and it lets the last reader, which may be the audio thread, drop the value.

use std::any::Any;
use std::marker::PhantomData;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicPtr, AtomicUsize};

use once_cell::race::OnceBox;

use super::wake_list::{Linked, WakeList};

static RETIRED: OnceBox<WakeList<Retired>> = OnceBox::new();

struct Retired {
    value: Arc<dyn Any + Send + Sync>,
    readers: Arc<AtomicUsize>,
}

/// Drops the retired values that nothing can reach any more. Not for the audio thread.
pub fn reclaim() {
    let Some(retired) = RETIRED.get() else { return };
    retired.take(|entry| {
        if entry.value.readers.load(SeqCst) > 0 || Arc::strong_count(&entry.value.value) > 1 {
            retired.wake(&entry);
        } else {
            // The panic hook has said what went wrong, and the values after this one must still go.
            let _ = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| drop(entry)));
        }
    });
}

/// Where a replaced value is dropped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Disposal {
    /// By whichever thread is the last to hold it.
    Anywhere,
    /// Never by a thread that is in a domain's cycle.
    OffDomain,
}

/// Holds one `Arc<T>`.
pub struct SwapCell<T: Send + Sync + 'static> {
    /// From `Arc::into_raw`, and owning one count.
    current: AtomicPtr<T>,
    readers: Arc<AtomicUsize>,
    disposal: Disposal,
    owns: PhantomData<Arc<T>>,
}

impl<T: Send + Sync + 'static> SwapCell<T> {
    /// A cell with this first value.
    pub fn new(value: T, disposal: Disposal) -> Self {
        let current = AtomicPtr::new(Arc::into_raw(Arc::new(value)).cast_mut());
        Self { current, readers: Arc::default(), disposal, owns: PhantomData }
    }

    /// The value.
    pub fn load(&self) -> Arc<T> {
        self.readers.fetch_add(1, SeqCst);
        let current = self.current.load(SeqCst);
        // SAFETY: whoever replaces this pointer keeps its count until it has seen no reader in
        // flight after doing so, and this reader was in flight before it loaded the pointer.
        let value = unsafe {
            Arc::increment_strong_count(current);
            Arc::from_raw(current)
        };
        self.readers.fetch_sub(1, SeqCst);
        value
    }

    /// Replaces the value.
    pub fn store(&self, value: T) {
        self.store_shared(Arc::new(value));
    }

    pub(crate) fn store_shared(&self, value: Arc<T>) {
        let old = self.current.swap(Arc::into_raw(value).cast_mut(), SeqCst);
        // SAFETY: the swap took the cell's count of the old value.
        self.retire(unsafe { Arc::from_raw(old) });
    }

    /// Replaces the value with one made from it, trying again if another thread gets there first.
    /// Returns the value that was replaced.
    pub fn update(&self, mut make: impl FnMut(&T) -> T) -> Arc<T> {
        self.update_shared(|old| Arc::new(make(old)))
    }

    pub(crate) fn update_shared(&self, mut make: impl FnMut(&T) -> Arc<T>) -> Arc<T> {
        loop {
            // Holding `seen` keeps its address from being used again.
            let seen = self.load();
            let new = Arc::into_raw(make(&seen)).cast_mut();
            let exchanged =
                self.current.compare_exchange(Arc::as_ptr(&seen).cast_mut(), new, SeqCst, SeqCst);
            // SAFETY: on success this is the cell's count of the old value; on failure, the count of
            // the new one, which was not published.
            self.retire(unsafe { Arc::from_raw(exchanged.unwrap_or(new)) });
            if exchanged.is_ok() {
                return seen;
            }
        }
    }

    fn retire(&self, value: Arc<T>) {
        let in_domain = crate::DomainContext::try_current(|_| ()).is_some();
        let is_unseen = self.readers.load(SeqCst) == 0;
        let may_drop =
            self.disposal == Disposal::Anywhere || !in_domain && Arc::strong_count(&value) == 1;
        if !(is_unseen && may_drop) {
            let entry = Linked::new(Retired { value, readers: self.readers.clone() });
            RETIRED.get_or_init(|| Box::new(WakeList::new())).wake(&entry);
        }
        if !in_domain {
            reclaim();
        }
    }
}

impl<T: Send + Sync + 'static> Drop for SwapCell<T> {
    fn drop(&mut self) {
        // SAFETY: this is the cell's count, given up once.
        self.retire(unsafe { Arc::from_raw(self.current.load(SeqCst)) });
    }
}
