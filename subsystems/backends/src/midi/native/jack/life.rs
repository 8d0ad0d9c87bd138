//! Learning that JACK's server has died, which midir does not tell.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int, c_void};
use std::mem::transmute;
use std::ptr::{from_ref, null_mut};
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicPtr};

const LIBRARY: &CStr = if cfg!(target_os = "macos") { c"libjack.0.dylib" } else { c"libjack.so.0" };
const RTLD_LAZY: c_int = 1;
const NO_START_SERVER: c_int = 1;

type Open = unsafe extern "C" fn(*const c_char, c_int, *mut c_int, ...) -> *mut c_void;
type OnShutdown = unsafe extern "C" fn(*mut c_void, extern "C" fn(*mut c_void), *const c_void);
type Close = unsafe extern "C" fn(*mut c_void) -> c_int;

unsafe extern "C" {
    fn dlopen(name: *const c_char, flags: c_int) -> *mut c_void;
    fn dlsym(library: *mut c_void, name: *const c_char) -> *mut c_void;
}

/// One life of the server, as seen by a client that has no ports and does nothing else.
pub struct Life {
    client: AtomicPtr<c_void>,
    close: Close,
    is_over: &'static AtomicBool,
}

impl Life {
    /// `None` if there is no server, or no JACK.
    pub fn watch() -> Option<Self> {
        extern "C" fn end(is_over: *mut c_void) {
            // SAFETY: it is the flag that was leaked below.
            unsafe { &*is_over.cast::<AtomicBool>() }.store(true, SeqCst);
        }

        // SAFETY: the names end in zero, and the types are those of `jack/jack.h`. The library is
        // never closed. The status may be null, and the callback is set on an inactive client.
        unsafe {
            let library = Some(dlopen(LIBRARY.as_ptr(), RTLD_LAZY)).filter(|it| !it.is_null())?;
            let find = |name: &CStr| dlsym(library, name.as_ptr());
            let open = transmute::<*mut c_void, Option<Open>>(find(c"jack_client_open"))?;
            let on_shutdown =
                transmute::<*mut c_void, Option<OnShutdown>>(find(c"jack_on_shutdown"))?;
            let close = transmute::<*mut c_void, Option<Close>>(find(c"jack_client_close"))?;
            let client = open(c"Triveni watch".as_ptr(), NO_START_SERVER, null_mut());
            let client = Some(client).filter(|it| !it.is_null())?;
            let is_over: &AtomicBool = Box::leak(Box::default());
            on_shutdown(client, end, from_ref(is_over).cast());
            Some(Self { client: AtomicPtr::new(client), close, is_over })
        }
    }

    pub fn is_over(&self) -> bool {
        self.is_over.load(SeqCst)
    }
}

impl Drop for Life {
    fn drop(&mut self) {
        if !self.is_over() {
            // SAFETY: the client is open, and the library frees it itself only once its server has died.
            unsafe { (self.close)(*self.client.get_mut()) };
        }
    }
}
