//! A waker that borrows its task, so that a task need not keep one and a poll counts no references.

use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::sync::Arc;
use std::task::{Wake, Waker};

/// The same waker as `Waker::from(task.clone())`, for as long as `task` is borrowed.
pub struct LentWaker<'a>(ManuallyDrop<Waker>, PhantomData<&'a ()>);

impl<'a> LentWaker<'a> {
    #[inline]
    pub fn new<T: Wake + Send + Sync + 'static>(task: &'a Arc<T>) -> Self {
        // SAFETY: this copy shares `task`'s count. It is never dropped, it cannot outlive the
        // borrow, and it is only seen through `&Waker`, whose clones take counts of their own.
        let copy = unsafe { std::ptr::read(task) };
        Self(ManuallyDrop::new(Waker::from(copy)), PhantomData)
    }
}

impl Deref for LentWaker<'_> {
    type Target = Waker;

    #[inline]
    fn deref(&self) -> &Waker {
        &self.0
    }
}
