//! The C interface that `sketch!` exports. `docs/live.md` describes it.
#![allow(unsafe_code)]

use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{ptr, slice};

use triveni_vruta::Lender;

use super::guest::{Guest, Sketch};

/// It changes with the table below, and with every type that [`protocol`](super::protocol) holds.
pub const VERSION: u32 = 1;
/// The function that gives the table.
pub const SYMBOL: &str = "triveni_interface";

/// Takes a reply's bytes, which last only for the call.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Sink {
    pub(super) context: *mut c_void,
    pub(super) take: unsafe extern "C" fn(*mut c_void, *const u8, usize),
}

/// A library's functions. Only `version` is at the same place in every version.
#[repr(C)]
pub struct Interface {
    pub(super) version: u32,
    /// Lends the library the host's allocator. It is called before all others.
    pub(super) connect: unsafe extern "C" fn(&'static Lender),
    /// Composes an instance. It is null if that fails, and the reply says why.
    pub(super) create: unsafe extern "C" fn(*const u8, usize, Sink) -> *mut c_void,
    /// Renders interleaved samples: the input and its length, then the output and its length. It
    /// says whether the instance's outlets have something.
    pub(super) process:
        unsafe extern "C" fn(*mut c_void, *const f32, usize, *mut f32, usize) -> bool,
    /// Serves a call. There is no reply if it could not.
    pub(super) call: unsafe extern "C" fn(*mut c_void, *const u8, usize, Sink),
    pub(super) destroy: unsafe extern "C" fn(*mut c_void),
}

impl Interface {
    /// The table for a sketch.
    pub const fn of<S: Sketch>() -> Self {
        Self { version: VERSION, connect, create: create::<S>, process, call, destroy }
    }
}

impl Sink {
    /// # Safety
    /// The call that it came with has not returned.
    unsafe fn give(self, bytes: &[u8]) {
        // SAFETY: the host keeps its context alive for that long.
        unsafe { (self.take)(self.context, bytes.as_ptr(), bytes.len()) }
    }
}

/// A panic must not leave the library. The panic hook has reported it.
fn guarded<R>(work: impl FnOnce() -> R) -> Option<R> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

unsafe extern "C" fn connect(lender: &'static Lender) {
    // SAFETY: the host calls this first, and no Rust code runs as a library is loaded.
    unsafe { Lender::borrow(lender) }
}

unsafe extern "C" fn create<S: Sketch>(
    bytes: *const u8,
    length: usize,
    reply: Sink,
) -> *mut c_void {
    // SAFETY: the host's arguments are passed on.
    unsafe { create_from(bytes, length, reply, S::NAME, S::compose) }
}

// None of the rest is generic or inlined, or the sketch's crate would compile it again at each save.
#[inline(never)]
unsafe fn create_from(
    bytes: *const u8,
    length: usize,
    reply: Sink,
    name: &str,
    compose: fn() -> crate::Result<()>,
) -> *mut c_void {
    // SAFETY: the host passes a slice, and a sink for this call.
    unsafe {
        let order = slice::from_raw_parts(bytes, length);
        let Some((guest, bytes)) = guarded(|| Guest::create(order, name, compose)) else {
            return ptr::null_mut();
        };
        reply.give(&bytes);
        guest.map_or(ptr::null_mut(), |guest| Box::into_raw(guest).cast())
    }
}

#[inline(never)]
unsafe extern "C" fn process(
    guest: *mut c_void,
    input: *const f32,
    inputs: usize,
    output: *mut f32,
    outputs: usize,
) -> bool {
    // SAFETY: the host passes a living instance, and two slices.
    let (guest, input, output) = unsafe {
        let output = slice::from_raw_parts_mut(output, outputs);
        (&*guest.cast::<Guest>(), slice::from_raw_parts(input, inputs), output)
    };
    guarded(|| guest.process(input, output)).unwrap_or(false)
}

#[inline(never)]
unsafe extern "C" fn call(guest: *mut c_void, bytes: *const u8, length: usize, reply: Sink) {
    // SAFETY: the host passes a living instance, a slice, and a sink for this call.
    unsafe {
        let (guest, call) = (&*guest.cast::<Guest>(), slice::from_raw_parts(bytes, length));
        guarded(|| guest.serve(call)).flatten().inspect(|bytes| reply.give(bytes));
    }
}

#[inline(never)]
unsafe extern "C" fn destroy(guest: *mut c_void) {
    // SAFETY: it came from `create`, and the host makes no other call with it, now or later.
    guarded(|| drop(unsafe { Box::from_raw(guest.cast::<Guest>()) }));
}
