//! The host's side of the interface: a loaded library, and an instance in it.
#![allow(unsafe_code)]

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::ffi::c_void;
use std::path::{Path, PathBuf};
use std::ptr::NonNull;

use triveni_vruta::Lender;

use super::interface::{Interface, SYMBOL, Sink, VERSION};

/// Why a module cannot be loaded, or cannot do what was asked of it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{what}: {cause}")]
pub struct ModuleError {
    pub(crate) what: String,
    pub(crate) cause: String,
}

/// A library that has the interface. It is never unloaded: its thread-locals may outlive any use of it.
#[derive(Clone, Copy)]
pub struct Library(&'static Interface);

/// An engine in a library. Dropping it ends that engine, and may block.
pub struct Instance {
    interface: &'static Interface,
    guest: NonNull<c_void>,
}

// SAFETY: the guest behind the pointer is `Send` and `Sync`.
unsafe impl Send for Instance {}
// SAFETY: the same.
unsafe impl Sync for Instance {}
const _: fn() = is_shared::<super::guest::Guest>;
fn is_shared<T: Send + Sync>() {}

/// Makes a call with a sink, and gives what that was given.
fn collect(call: impl FnOnce(Sink)) -> Option<Vec<u8>> {
    unsafe extern "C" fn take(reply: *mut c_void, bytes: *const u8, length: usize) {
        // SAFETY: the context is the reply below, and the library passes a slice.
        unsafe { *reply.cast() = Some(std::slice::from_raw_parts(bytes, length).to_vec()) }
    }
    let mut reply = None::<Vec<u8>>;
    call(Sink { context: (&raw mut reply).cast(), take });
    reply
}

impl Library {
    /// `path` is a library's file, or that without the system's prefix and suffix.
    pub fn open(path: &Path) -> Result<Self, String> {
        let file = locate(path)?;
        // SAFETY: loading runs the library's code, which whoever names it has chosen to trust. If it
        // exports the symbol, that is taken to be ours: a function that gives a table which begins
        // with its version, and lasts as long as the library.
        unsafe {
            let library = libloading::Library::new(&file).map_err(|cause| {
                format!("it is not a library that this system can load ({cause})")
            })?;
            let library = Box::leak(Box::new(library));
            let table = library.get::<unsafe extern "C" fn() -> *const u32>(SYMBOL.as_bytes());
            let table = table.ok().map(|table| table()).filter(|table| !table.is_null());
            let table = table.ok_or(
                "it is not a Triveni module; a module is a `sketch!` that is built as a `cdylib`",
            )?;
            if *table != VERSION {
                let version = *table;
                return Err(format!(
                    "it has version {version} of the module interface, and this program has version \
                     {VERSION}; build both with the same Triveni"
                ));
            }
            let interface = &*table.cast::<Interface>();
            (interface.connect)(Lender::OWN);
            Ok(Self(interface))
        }
    }

    /// Gives the instance, if there is one, and the reply.
    pub(super) fn create(self, order: &[u8]) -> (Option<Instance>, Option<Vec<u8>>) {
        let mut guest = None;
        // SAFETY: this passes a slice, and a sink that lasts for the call.
        let reply = collect(|sink| unsafe {
            guest = NonNull::new((self.0.create)(order.as_ptr(), order.len(), sink));
        });
        (guest.map(|guest| Instance { interface: self.0, guest }), reply)
    }

    /// Gives back the memory of its code, once that is not expected to run again. If it does, the
    /// system reads it anew from the file.
    #[cfg(target_os = "linux")]
    pub fn let_go(self) {
        let maps = std::fs::read_to_string("/proc/self/maps").unwrap_or_default();
        let parts = maps.lines().filter_map(|line| {
            let [range, access, offset, device, inode] =
                line.split_whitespace().take(5).collect::<Vec<_>>()[..]
            else {
                return None;
            };
            let (from, to) = range.split_once('-')?;
            let [from, to, offset] =
                [from, to, offset].map(|it| usize::from_str_radix(it, 16).ok());
            // Later parts that are read-only were written to as the library was loaded.
            let is_unchanged = access == "r-xp" || access == "r--p" && offset? == 0;
            Some((from?..to?, (device, inode), is_unchanged))
        });
        let code = (self.0.call as *const ()).addr();
        let Some((_, file, _)) = parts.clone().find(|(range, ..)| range.contains(&code)) else {
            return;
        };
        for (range, ..) in parts.filter(|part| part.1 == file && file.1 != "0" && part.2) {
            let start = std::ptr::without_provenance_mut(range.start);
            // SAFETY: these pages are as the file has them, so dropping them changes nothing.
            unsafe { libc::madvise(start, range.len(), libc::MADV_DONTNEED) };
        }
    }

    /// Only Linux is told that its code is not expected to run again.
    #[cfg(not(target_os = "linux"))]
    pub fn let_go(self) {}
}

/// The path is made absolute, or the system would search its own folders for a bare name.
fn locate(path: &Path) -> Result<PathBuf, String> {
    let mut name = std::ffi::OsString::from(DLL_PREFIX);
    name.extend([path.file_name().unwrap_or_default(), DLL_SUFFIX.as_ref()]);
    let whole = path.with_file_name(name);
    let file = [&whole, path].into_iter().find(|file| file.is_file());
    let file = file.ok_or_else(|| format!("there is no such file, nor {whole:?}"))?;
    std::path::absolute(file).map_err(|cause| cause.to_string())
}

impl Instance {
    pub fn process(&self, input: &[f32], output: &mut [f32]) -> bool {
        let (guest, outputs) = (self.guest.as_ptr(), output.len());
        // SAFETY: the instance lives, and these are two slices.
        unsafe {
            (self.interface.process)(
                guest,
                input.as_ptr(),
                input.len(),
                output.as_mut_ptr(),
                outputs,
            )
        }
    }

    pub fn call(&self, call: &[u8]) -> Option<Vec<u8>> {
        // SAFETY: the instance lives, and this passes a slice, and a sink that lasts for the call.
        collect(|sink| unsafe {
            (self.interface.call)(self.guest.as_ptr(), call.as_ptr(), call.len(), sink)
        })
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: nothing else has the pointer.
        unsafe { (self.interface.destroy)(self.guest.as_ptr()) }
    }
}
