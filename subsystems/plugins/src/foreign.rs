//! The calls that Rust cannot check.
#![allow(unsafe_code)]

use std::ffi::c_int;
use std::path::Path;

use clack_host::entry::{PluginEntry, PluginEntryError};
use clack_host::events::event_types::MidiSysExEvent;

/// Loads a plugin's file. It is never unloaded: its threads and thread-locals may outlive any use of it.
/// Nor is its `deinit` called: a module, or a version in `triveni live`, may still be playing the same file.
pub fn open(file: &Path) -> Result<PluginEntry, PluginEntryError> {
    // SAFETY: this runs the file's code, which whoever installed or named it has chosen to trust.
    let entry = unsafe { PluginEntry::load(file) }?;
    std::mem::forget(entry.clone());
    Ok(entry)
}

/// An event that points to `bytes`, which are to be kept until the plugin has had it.
pub fn sysex(time: u32, bytes: &[u8]) -> MidiSysExEvent {
    // SAFETY: the one caller, `Events`, owns the bytes beside the event, and clears both together.
    unsafe { MidiSysExEvent::new(time, 0, bytes) }
}

/// Has `work` run as the process exits, before the destructors of all that has been loaded so far.
pub fn at_exit(work: extern "C" fn()) {
    unsafe extern "C" {
        fn atexit(work: extern "C" fn()) -> c_int;
    }
    // SAFETY: this is the C library's signature, and a library of ours is never unloaded.
    unsafe { atexit(work) };
}
