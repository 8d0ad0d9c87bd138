//! Real-time priority for the audio thread.

/// Raises the calling thread's priority, and says whether that was allowed.
///
/// cpal does this on other systems. On Linux it does so only with D-Bus, and only for hardware devices.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
pub fn raise() -> bool {
    /// Above ordinary work, and below the sound server's own threads.
    const PRIORITY: libc::c_int = 5;
    // SAFETY: zero is valid for each field, and the call only reads the parameters.
    unsafe {
        let mut parameters: libc::sched_param = std::mem::zeroed();
        parameters.sched_priority = PRIORITY;
        libc::pthread_setschedparam(libc::pthread_self(), libc::SCHED_FIFO, &parameters) == 0
    }
}

#[cfg(not(target_os = "linux"))]
pub fn raise() -> bool {
    true
}
