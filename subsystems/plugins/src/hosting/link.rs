//! What the main thread and the audio thread share of one plugin.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};
use std::sync::{Arc, OnceLock, Weak};

use crossbeam_utils::atomic::AtomicCell;

use super::{Caller, wish};
use crate::audio::Processor;
use crate::knobs::Knobs;

pub struct Link {
    pub caller: Arc<Caller>,
    /// Empty while a thread holds it, and when the plugin is not active.
    pub processor: AtomicCell<Option<Box<Processor>>>,
    /// Whether it has been started. The main thread then leaves it alone, since a voice that found it
    /// gone would drop out.
    pub is_running: AtomicBool,
    /// Whether it was last told that it is rendered offline.
    pub is_offline: AtomicBool,
    /// Whether it could not be activated again.
    pub is_lost: AtomicBool,
    /// Whether it has given an error or NaN since it was last played anew.
    pub has_failed: AtomicBool,
    pub latency: AtomicU32,
    pub voices: AtomicUsize,
    /// Weak, so that they end with the last voice. Dropped by the main thread, at a time of its own,
    /// they would make the length of a render vary.
    pub knobs: OnceLock<Weak<Knobs>>,
}

impl Link {
    pub fn new(caller: Arc<Caller>) -> Arc<Self> {
        Arc::new(Self {
            caller,
            processor: None.into(),
            is_running: false.into(),
            is_offline: false.into(),
            is_lost: false.into(),
            has_failed: false.into(),
            latency: 0.into(),
            voices: 0.into(),
            knobs: OnceLock::new(),
        })
    }

    pub fn knobs(&self) -> Option<Arc<Knobs>> {
        self.knobs.get()?.upgrade()
    }

    /// Whether the sound goes round it.
    pub fn is_left_out(&self) -> bool {
        self.is_lost.load(SeqCst) || self.has_failed.load(SeqCst)
    }

    /// Lends the processor, unless another thread has it.
    pub fn with_processor<R>(&self, work: impl FnOnce(&mut Processor) -> R) -> Option<R> {
        struct Lent<'a>(&'a Link, Option<Box<Processor>>);
        impl Drop for Lent<'_> {
            fn drop(&mut self) {
                let is_running = self.1.as_ref().is_some_and(|it| it.is_started());
                self.0.is_running.store(is_running, SeqCst);
                self.0.processor.store(self.1.take());
            }
        }
        let mut lent = Lent(self, Some(self.processor.take()?));
        lent.1.as_deref_mut().map(work)
    }

    /// Has the main thread deactivate and destroy it. This never waits.
    pub fn close(&self) {
        self.caller.wish(wish::CLOSE);
        super::main_thread::wake();
    }
}
