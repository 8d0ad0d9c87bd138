//! Preloaded, this writes a line for each call that an audio thread makes to the system allocator.
#![cfg(all(target_os = "linux", target_env = "gnu"))]
#![allow(unsafe_code)]

use std::ffi::c_void;

fn report() {
    let (mut name, line) = ([0u8; 16], b"the audio thread called the system allocator\n");
    // SAFETY: a thread's name has up to 16 bytes, and the line is as long as is said.
    unsafe {
        libc::prctl(libc::PR_GET_NAME, name.as_mut_ptr());
        if name.starts_with(b"triveni audio") {
            libc::write(2, line.as_ptr().cast(), line.len());
        }
    }
}

macro_rules! reported {
    ($($name:ident => $real:ident($($arg:ident: $type:ty),*) -> $out:ty;)*) => {$(
        unsafe extern "C" {
            fn $real($($arg: $type),*) -> $out;
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name($($arg: $type),*) -> $out {
            report();
            // SAFETY: the caller's arguments go unchanged to the function that it meant.
            unsafe { $real($($arg),*) }
        }
    )*};
}

reported! {
    malloc => __libc_malloc(size: usize) -> *mut c_void;
    calloc => __libc_calloc(count: usize, size: usize) -> *mut c_void;
    realloc => __libc_realloc(block: *mut c_void, size: usize) -> *mut c_void;
    memalign => __libc_memalign(align: usize, size: usize) -> *mut c_void;
    free => __libc_free(block: *mut c_void) -> ();
}
