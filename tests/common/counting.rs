//! Counting the calls that a thread makes to the system allocator.
//!
//! A program with this module has the C library's allocation functions replaced, so it also sees what
//! bypasses Rust's global allocator: the unwinder, thread-local destructors, the C library itself.
#![allow(unsafe_code)]

use std::thread;
use std::time::Instant;

use triveni::RealTimeAllocator;
use triveni::host::AudioSubsystem;

use std::cell::Cell;
use std::ffi::{c_int, c_void};

#[global_allocator]
static ALLOCATOR: RealTimeAllocator = RealTimeAllocator;

thread_local!(static CALLS: Cell<u64> = const { Cell::new(0) });

macro_rules! counted {
        ($($name:ident => $real:ident($($arg:ident: $type:ty),*) -> $out:ty;)*) => {$(
            unsafe extern "C" {
                fn $real($($arg: $type),*) -> $out;
            }

            #[unsafe(no_mangle)]
            unsafe extern "C" fn $name($($arg: $type),*) -> $out {
                CALLS.set(CALLS.get() + 1);
                // SAFETY: the caller's arguments go unchanged to the function that it meant.
                unsafe { $real($($arg),*) }
            }
        )*};
    }

counted! {
    malloc => __libc_malloc(size: usize) -> *mut c_void;
    calloc => __libc_calloc(count: usize, size: usize) -> *mut c_void;
    realloc => __libc_realloc(block: *mut c_void, size: usize) -> *mut c_void;
    memalign => __libc_memalign(align: usize, size: usize) -> *mut c_void;
    free => __libc_free(block: *mut c_void) -> ();
}

#[unsafe(no_mangle)]
unsafe extern "C" fn posix_memalign(block: *mut *mut c_void, align: usize, size: usize) -> c_int {
    const OUT_OF_MEMORY: c_int = 12;
    // SAFETY: the caller gives a valid alignment, and a place for the result.
    unsafe {
        *block = memalign(align, size);
        if (*block).is_null() { OUT_OF_MEMORY } else { 0 }
    }
}

/// Runs `work` on a new thread, and counts that thread's allocator calls.
pub fn calls_in(work: impl FnOnce() + Send) -> u64 {
    let count = || {
        let before = CALLS.get();
        work();
        CALLS.get() - before
    };
    thread::scope(|scope| scope.spawn(count).join().unwrap())
}

/// Renders quanta on a new thread until `goes_on` says no, and counts that thread's allocator calls.
pub fn system_calls(audio: &mut AudioSubsystem, mut goes_on: impl FnMut() -> bool + Send) -> u64 {
    calls_in(|| {
        while goes_on() {
            audio.process(&mut [0.0; 128], Instant::now());
        }
    })
}

pub fn quanta(count: u32) -> impl FnMut() -> bool + Send {
    let mut left = 0..count;
    move || left.next().is_some()
}
