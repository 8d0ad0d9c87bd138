//! The standard atomics and cell, or loom's models of them.

#[cfg(triveni_loom)]
pub use loom::{cell::UnsafeCell, sync::atomic::AtomicU64};
#[cfg(not(triveni_loom))]
pub use std::sync::atomic::AtomicU64;

#[cfg(not(triveni_loom))]
pub struct UnsafeCell<T>(std::cell::UnsafeCell<T>);

#[cfg(not(triveni_loom))]
impl<T> UnsafeCell<T> {
    pub fn new(value: T) -> Self {
        Self(std::cell::UnsafeCell::new(value))
    }

    pub fn with_mut<R>(&self, access: impl FnOnce(*mut T) -> R) -> R {
        access(self.0.get())
    }
}
