//! One program's allocator, lent to a library that it has loaded.
//!
//! The library has its own copy of [`RealTimeAllocator`](crate::RealTimeAllocator). A pool of its own
//! could never be given back, and would not know the host's audio thread. So it uses the host's.

use std::alloc::{self, Layout};
use std::ptr;
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::{Acquire, Release};

static LENDER: AtomicPtr<Lender> = AtomicPtr::new(ptr::null_mut());

/// A program's global allocator, as C functions. Each is as in [`std::alloc`], with a size and an
/// alignment for the layout.
#[repr(C)]
pub struct Lender {
    pub(super) alloc: unsafe extern "C" fn(usize, usize, bool) -> *mut u8,
    pub(super) dealloc: unsafe extern "C" fn(*mut u8, usize, usize),
    pub(super) realloc: unsafe extern "C" fn(*mut u8, usize, usize, usize) -> *mut u8,
}

impl Lender {
    /// This program's.
    pub const OWN: &Self = &Self { alloc: own_alloc, dealloc: own_dealloc, realloc: own_realloc };

    /// Has this library's `RealTimeAllocator` pass every call to the lender. Only the first counts.
    ///
    /// # Safety
    /// The library must not have allocated anything yet, unless it has borrowed already.
    pub unsafe fn borrow(lender: &'static Self) {
        let lender = ptr::from_ref(lender).cast_mut();
        let _ = LENDER.compare_exchange(ptr::null_mut(), lender, Release, Acquire);
    }

    #[inline]
    pub(super) fn borrowed() -> Option<&'static Self> {
        // SAFETY: the pointer is null, or came from a `'static` reference.
        unsafe { LENDER.load(Acquire).as_ref() }
    }
}

unsafe extern "C" fn own_alloc(size: usize, align: usize, is_zeroed: bool) -> *mut u8 {
    // SAFETY: the borrower passes on what its own allocator was given.
    unsafe {
        let layout = Layout::from_size_align_unchecked(size, align);
        if is_zeroed { alloc::alloc_zeroed(layout) } else { alloc::alloc(layout) }
    }
}

unsafe extern "C" fn own_dealloc(block: *mut u8, size: usize, align: usize) {
    // SAFETY: the same.
    unsafe { alloc::dealloc(block, Layout::from_size_align_unchecked(size, align)) }
}

unsafe extern "C" fn own_realloc(block: *mut u8, size: usize, align: usize, new: usize) -> *mut u8 {
    // SAFETY: the same.
    unsafe { alloc::realloc(block, Layout::from_size_align_unchecked(size, align), new) }
}
