//! The list of tasks woken from other threads. The links live in the tasks, so a wake never
//! allocates and never finds the list full.
//!
//! ```text
//!            wake: listed = true, push            take: read next, listed = false
//!  unlisted ---------------------------> listed ---------------------------------> unlisted
//!                                        |    ^                                    (then polled)
//!                                        +----+ wake: nothing more to do
//! ```
//!
//! Both changes of `listed` are swaps, so what a thread wrote before a wake that found the task
//! listed is visible to the poll that follows.

use std::marker::PhantomData;
use std::ptr;
use std::sync::Arc;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
#[cfg(not(triveni_loom))]
use std::sync::atomic::{AtomicBool, AtomicPtr};

#[cfg(triveni_loom)]
use loom::sync::atomic::{AtomicBool, AtomicPtr};

/// A value with the link that lets it stand in one [`WakeList`] at a time.
pub struct Linked<T> {
    pub value: T,
    listed: AtomicBool,
    next: AtomicPtr<Self>,
}

impl<T> Linked<T> {
    pub fn new(value: T) -> Arc<Self> {
        let next = AtomicPtr::new(ptr::null_mut());
        Arc::new(Self { value, listed: AtomicBool::new(false), next })
    }
}

pub struct WakeList<T> {
    /// The newest entry, null, or `Self::CLOSED`.
    head: AtomicPtr<Linked<T>>,
    owns: PhantomData<Arc<Linked<T>>>,
}

impl<T> WakeList<T> {
    const CLOSED: *mut Linked<T> = ptr::without_provenance_mut(1);

    pub fn new() -> Self {
        Self { head: AtomicPtr::new(ptr::null_mut()), owns: PhantomData }
    }

    /// Lists `task`, unless it is listed already or the list is closed.
    pub fn wake(&self, task: &Arc<Linked<T>>) {
        if task.listed.swap(true, AcqRel) {
            return;
        }
        let entry = Arc::into_raw(task.clone()).cast_mut();
        let mut head = self.head.load(Relaxed);
        while head != Self::CLOSED {
            task.next.store(head, Relaxed);
            match self.head.compare_exchange(head, entry, Release, Relaxed) {
                Ok(_) => return,
                Err(newer) => head = newer,
            }
        }
        // SAFETY: the entry was not published, so its count is still this call's to give back.
        drop(unsafe { Arc::from_raw(entry) });
    }

    pub fn is_empty(&self) -> bool {
        self.head.load(Relaxed).is_null()
    }

    /// Takes every listed task, newest first.
    pub fn take(&self, each: impl FnMut(Arc<Linked<T>>)) {
        let open =
            |head: *mut Linked<T>| (!head.is_null() && head != Self::CLOSED).then(ptr::null_mut);
        if let Ok(head) = self.head.fetch_update(Acquire, Relaxed, open) {
            Self::unlink(head, each);
        }
    }

    /// Drops what is listed, and all that is woken from now on.
    pub fn close(&self) {
        let head = self.head.swap(Self::CLOSED, Acquire);
        if head != Self::CLOSED {
            Self::unlink(head, drop);
        }
    }

    fn unlink(mut entry: *mut Linked<T>, mut each: impl FnMut(Arc<Linked<T>>)) {
        while !entry.is_null() {
            // SAFETY: the caller detached this chain, in which each entry holds one count.
            let task = unsafe { Arc::from_raw(entry) };
            entry = task.next.load(Relaxed);
            task.listed.swap(false, AcqRel);
            each(task);
        }
    }
}

impl<T> Drop for WakeList<T> {
    fn drop(&mut self) {
        self.close();
    }
}

#[cfg(all(test, triveni_loom))]
mod loom_models {
    use loom::sync::atomic::AtomicU32;
    use loom::thread;

    use super::*;

    /// Each waker changes something, then wakes. Some poll must see every change.
    #[test]
    fn no_wake_is_lost() {
        loom::model(|| {
            let list = Arc::new(WakeList::new());
            let task = Linked::new(AtomicU32::new(0));
            let wakers = [1, 2].map(|bit| {
                let (list, task) = (list.clone(), task.clone());
                thread::spawn(move || {
                    task.value.fetch_or(bit, Relaxed);
                    list.wake(&task);
                })
            });
            let mut seen = 0;
            list.take(|task| seen = task.value.load(Relaxed));
            wakers.into_iter().for_each(|waker| waker.join().unwrap());
            list.take(|task| seen = task.value.load(Relaxed));
            assert_eq!((seen, Arc::strong_count(&task)), (3, 1));
        });
    }

    #[test]
    fn tasks_woken_together_are_each_taken_once() {
        loom::model(|| {
            let list = Arc::new(WakeList::new());
            let wakers = [1, 2].map(|id| {
                let list = list.clone();
                thread::spawn(move || list.wake(&Linked::new(id)))
            });
            let mut taken = Vec::new();
            list.take(|task| taken.push(task.value));
            wakers.into_iter().for_each(|waker| waker.join().unwrap());
            list.take(|task| taken.push(task.value));
            taken.sort_unstable();
            assert_eq!(taken, [1, 2]);
        });
    }

    #[test]
    fn a_wake_that_races_with_closing_leaks_nothing() {
        loom::model(|| {
            let (list, task) = (Arc::new(WakeList::new()), Linked::new(()));
            let (far_list, far_task) = (list.clone(), task.clone());
            let waker = thread::spawn(move || far_list.wake(&far_task));
            list.close();
            waker.join().unwrap();
            assert_eq!(Arc::strong_count(&task), 1);
        });
    }
}
