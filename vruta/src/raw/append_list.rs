//! A list that any thread can grow and read without a lock.

use std::marker::PhantomData;
use std::ptr;
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::{AcqRel, Acquire};

/// A list that only grows, so that references into it last as long as it does.
pub struct AppendList<T> {
    head: AtomicPtr<Link<T>>,
    owns: PhantomData<*const T>,
}

struct Link<T> {
    value: T,
    next: AtomicPtr<Link<T>>,
}

// SAFETY: the list owns its values.
unsafe impl<T: Send> Send for AppendList<T> {}
// SAFETY: through `&self`, values are both moved in and shared.
unsafe impl<T: Send + Sync> Sync for AppendList<T> {}

impl<T> Default for AppendList<T> {
    fn default() -> Self {
        Self { head: AtomicPtr::default(), owns: PhantomData }
    }
}

impl<T> AppendList<T> {
    /// The values, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        std::iter::successors(self.follow(&self.head), |link| self.follow(&link.next))
            .map(|link| &link.value)
    }

    /// The first value that `wanted` accepts, or else a new one at the end. `wanted` sees every
    /// value once, those added meanwhile included, so two threads never both add the same thing.
    pub fn find_or_add(&self, mut wanted: impl FnMut(&T) -> bool, make: impl FnOnce() -> T) -> &T {
        let mut make = Some(make);
        let mut made: Option<Box<Link<T>>> = None;
        let mut pointer = &self.head;
        loop {
            if let Some(link) = self.follow(pointer) {
                if wanted(&link.value) {
                    return &link.value;
                }
                pointer = &link.next;
                continue;
            }
            let link = made.take().unwrap_or_else(|| {
                let value = make.take().expect("a value that was made is kept until it is added")();
                Box::new(Link { value, next: AtomicPtr::default() })
            });
            let link = Box::into_raw(link);
            match pointer.compare_exchange(ptr::null_mut(), link, AcqRel, Acquire) {
                // SAFETY: the list now owns the link, and keeps it until it is dropped.
                Ok(_) => return unsafe { &(*link).value },
                // SAFETY: the link was not published, so it is still this thread's box.
                Err(_) => made = Some(unsafe { Box::from_raw(link) }),
            }
        }
    }

    fn follow(&self, pointer: &AtomicPtr<Link<T>>) -> Option<&Link<T>> {
        // SAFETY: the list's pointers are null or lead to links that live as long as `self`.
        unsafe { pointer.load(Acquire).as_ref() }
    }
}

impl<T> Drop for AppendList<T> {
    fn drop(&mut self) {
        let mut next = *self.head.get_mut();
        while !next.is_null() {
            // SAFETY: each link came from `Box::into_raw` and is reached once.
            let mut link = unsafe { Box::from_raw(next) };
            next = *link.next.get_mut();
        }
    }
}
