//! What a plugin can ask of its host.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicU8, AtomicU32};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use clack_extensions::audio_ports::{AudioPortRescanFlags, HostAudioPorts, HostAudioPortsImpl};
use clack_extensions::latency::{HostLatency, HostLatencyImpl};
use clack_extensions::log::{HostLog, HostLogImpl, LogSeverity};
use clack_extensions::note_ports::{
    HostNotePorts, HostNotePortsImpl, NoteDialects, NotePortRescanFlags,
};
use clack_extensions::params::{
    HostParams, HostParamsImplMainThread, HostParamsImplShared, ParamClearFlags, ParamRescanFlags,
};
use clack_extensions::state::{HostState, HostStateImpl};
use clack_extensions::thread_check::{HostThreadCheck, HostThreadCheckImpl};
use clack_extensions::timer::{HostTimer, HostTimerImpl, TimerId};
use clack_host::prelude::*;
use triveni_vruta::{LogLevel, Runtime};

use crate::error::plain;

/// The most lines that one plugin can put in the log.
const MOST_LINES: u32 = 100;
const MOST_TIMERS: usize = 64;
const SHORTEST_PERIOD: Duration = Duration::from_millis(10);

/// The bits of what is waiting to be done for a plugin on the main thread.
pub mod wish {
    pub const CALLBACK: u8 = 1;
    pub const RESTART: u8 = 2;
    pub const FLUSH: u8 = 4;
    pub const VALUES: u8 = 8;
    pub const LATENCY: u8 = 16;
    pub const CLOSE: u8 = 32;
}

/// What a thread is to a plugin. CLAP lets any thread be the audio thread, one at a time.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Main,
    Audio,
    Other,
}

thread_local!(static ROLE: Cell<Role> = const { Cell::new(Role::Other) });

impl Role {
    pub fn current() -> Self {
        ROLE.get()
    }

    pub fn play<R>(self, work: impl FnOnce() -> R) -> R {
        struct Back(Role);
        impl Drop for Back {
            fn drop(&mut self) {
                ROLE.set(self.0);
            }
        }
        let _back = Back(ROLE.replace(self));
        work()
    }
}

/// A plugin, as one who calls its host from any thread.
pub struct Caller {
    pub name: String,
    pub runtime: Weak<Runtime>,
    wishes: AtomicU8,
    lines: AtomicU32,
}

impl Caller {
    pub fn new(name: String, runtime: Weak<Runtime>) -> Arc<Self> {
        Arc::new(Self { name, runtime, wishes: 0.into(), lines: 0.into() })
    }

    /// The main thread looks after each thing that it does, and a voice passes wishes on after each
    /// quantum, so that offline they are met at the same sample in every run.
    pub fn wish(&self, wish: u8) {
        self.wishes.fetch_or(wish, SeqCst);
        if Role::current() == Role::Other {
            super::main_thread::wake();
        }
    }

    pub fn wishes(&self, any_of: u8) -> bool {
        self.wishes.load(SeqCst) & any_of != 0
    }

    /// Clears a wish, and says whether there was one.
    pub fn grant(&self, wish: u8) -> bool {
        self.wishes.fetch_and(!wish, SeqCst) & wish != 0
    }

    pub fn tell(&self, level: LogLevel, what: fmt::Arguments<'_>) {
        if let Some(runtime) = self.runtime.upgrade() {
            runtime.log(level, format_args!("the plugin {} {what}", self.name));
        }
    }
}

pub struct Host;

impl HostHandlers for Host {
    type Shared<'a> = AnyThread;
    type MainThread<'a> = MainThread;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &AnyThread) {
        builder
            .register::<HostAudioPorts>()
            .register::<HostLatency>()
            .register::<HostLog>()
            .register::<HostNotePorts>()
            .register::<HostParams>()
            .register::<HostState>()
            .register::<HostThreadCheck>()
            .register::<HostTimer>();
    }
}

pub struct AnyThread(pub Arc<Caller>);

impl SharedHandler<'_> for AnyThread {
    fn request_restart(&self) {
        self.0.wish(wish::RESTART);
    }

    /// A plugin that is played is never put to sleep.
    fn request_process(&self) {}

    fn request_callback(&self) {
        self.0.wish(wish::CALLBACK);
    }
}

impl HostParamsImplShared for AnyThread {
    fn request_flush(&self) {
        self.0.wish(wish::FLUSH);
    }
}

impl HostThreadCheckImpl for AnyThread {
    fn is_main_thread(&self) -> bool {
        Role::current() == Role::Main
    }

    fn is_audio_thread(&self) -> bool {
        Role::current() == Role::Audio
    }
}

impl HostLogImpl for AnyThread {
    fn log(&self, severity: LogSeverity, message: &str) {
        let level = match severity {
            LogSeverity::Debug => return,
            LogSeverity::Info => LogLevel::Info,
            LogSeverity::Error | LogSeverity::Fatal => LogLevel::Error,
            _ => LogLevel::Warning,
        };
        let one_more = |lines| (lines <= MOST_LINES).then_some(lines + 1);
        match self.0.lines.fetch_update(Relaxed, Relaxed, one_more) {
            Ok(MOST_LINES) => self.0.tell(
                LogLevel::Warning,
                format_args!("has logged {MOST_LINES} lines, and no more are shown"),
            ),
            Ok(_) => self.0.tell(level, format_args!("says: {}", plain(message.as_bytes()))),
            Err(_) => {}
        }
    }
}

struct Timer {
    id: TimerId,
    period: Duration,
    due: Instant,
}

pub struct MainThread {
    caller: Arc<Caller>,
    timers: RefCell<Vec<Timer>>,
    timers_made: Cell<u32>,
}

impl MainThread {
    pub fn new(caller: Arc<Caller>) -> Self {
        Self { caller, timers: RefCell::default(), timers_made: Cell::new(0) }
    }

    /// A timer that was due at `now`. It is set for its next turn.
    pub fn take_due(&self, now: Instant) -> Option<TimerId> {
        let mut timers = self.timers.borrow_mut();
        let timer = timers.iter_mut().find(|timer| timer.due <= now)?;
        timer.due = now + timer.period;
        Some(timer.id)
    }

    pub fn next_due(&self) -> Option<Instant> {
        self.timers.borrow().iter().map(|timer| timer.due).min()
    }
}

impl MainThreadHandler<'_> for MainThread {}

impl HostTimerImpl for MainThread {
    fn register_timer(&self, period_ms: u32) -> Result<TimerId, HostError> {
        let mut timers = self.timers.borrow_mut();
        if timers.len() == MOST_TIMERS {
            return Err(HostError::Message("too many timers"));
        }
        let id = TimerId(self.timers_made.replace(self.timers_made.get().wrapping_add(1)));
        let period = Duration::from_millis(period_ms.into()).max(SHORTEST_PERIOD);
        timers.push(Timer { id, period, due: Instant::now() + period });
        Ok(id)
    }

    fn unregister_timer(&self, id: TimerId) -> Result<(), HostError> {
        self.timers.borrow_mut().retain(|timer| timer.id != id);
        Ok(())
    }
}

impl HostParamsImplMainThread for MainThread {
    fn rescan(&self, flags: ParamRescanFlags) {
        if flags.intersects(ParamRescanFlags::VALUES | ParamRescanFlags::ALL) {
            self.caller.wish(wish::VALUES);
        }
    }

    fn clear(&self, _: ClapId, _: ParamClearFlags) {}
}

impl HostLatencyImpl for MainThread {
    fn changed(&self) {
        self.caller.wish(wish::LATENCY);
    }
}

/// State is asked for whenever it is saved.
impl HostStateImpl for MainThread {
    fn mark_dirty(&self) {}
}

/// Ports can change only while a plugin is not active, and are read at each activation.
impl HostAudioPortsImpl for MainThread {
    fn is_rescan_flag_supported(&self, _: AudioPortRescanFlags) -> bool {
        true
    }

    fn rescan(&self, _: AudioPortRescanFlags) {}
}

impl HostNotePortsImpl for MainThread {
    fn supported_dialects(&self) -> NoteDialects {
        NoteDialects::CLAP | NoteDialects::MIDI
    }

    fn rescan(&self, _: NotePortRescanFlags) {}
}
