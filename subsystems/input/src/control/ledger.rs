//! Each domain's own copy of the controls' values. Audio's copy drives their signals.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashMap;
use triveni_kriya::{Broadcast, Receiver};
use triveni_vruta::{AUDIO, DomainContext, ms};

use super::roster::Entry;
use super::{ControlValue, desk};

/// How long a signal takes to follow, so that a coarse controller makes no zipper noise.
const SMOOTHING_MS: f64 = 20.0;

#[derive(Default)]
struct Ledger(FxHashMap<Arc<str>, Page>);

struct Page {
    value: ControlValue,
    /// How many of this domain's own changes the desk has yet to confirm. Until it has, whatever it
    /// sends is older than they are.
    unconfirmed: u32,
    changes: Broadcast<()>,
}

/// Runs `work` with a control's page. The first time, the desk is told that this domain knows of it.
fn with_page<R>(here: &DomainContext, entry: &Arc<Entry>, work: impl FnOnce(&mut Page) -> R) -> R {
    let mut is_new = false;
    let result = here.local(|Ledger(pages)| {
        work(pages.entry(entry.name.clone()).or_insert_with(|| {
            is_new = true;
            let (value, changes) = (entry.first.value.clone(), Broadcast::with_capacity(1));
            Page { value, unconfirmed: 0, changes }
        }))
    });
    // The desk may be at work further up the stack, so the input domain announces for itself.
    if is_new && *here.address() != entry.input {
        desk::announce(entry, Some(here.address().clone()));
    }
    result
}

impl Page {
    fn write(&mut self, here: &DomainContext, entry: &Entry, value: ControlValue) {
        if here.address().domain() == AUDIO
            && let Some((param, level)) = entry.param.as_ref().zip(value.level())
        {
            param.ramp(level, ms(smoothing_ms(here)));
        }
        if self.value != value {
            self.value = value;
            self.changes.send(());
        }
    }
}

/// What `compose` sets is there from the first sample.
fn smoothing_ms(audio: &DomainContext) -> f64 {
    let is_start = audio.is_composing() && audio.sample() == audio.runtime().config().start;
    if is_start { 0.0 } else { SMOOTHING_MS }
}

pub fn read(here: &DomainContext, entry: &Arc<Entry>) -> ControlValue {
    with_page(here, entry, |page| page.value.clone())
}

pub fn watch(here: &DomainContext, entry: &Arc<Entry>) -> Receiver<()> {
    with_page(here, entry, |page| page.changes.subscribe())
}

/// Takes a value from the desk.
pub fn enter(here: &DomainContext, entry: &Arc<Entry>, value: ControlValue) {
    if here.address().domain() == AUDIO {
        let config = here.runtime().config();
        let ends = here.sample() + (SMOOTHING_MS * f64::from(config.rate) / 1000.0).ceil() as u64;
        entry.settles_at.store(config.quantum_after(ends) + config.quantum as u64, Relaxed);
    }
    with_page(here, entry, |page| {
        if page.unconfirmed == 0 {
            page.write(here, entry, value);
        }
    });
}

/// Takes a value from the domain's own task, ahead of the desk.
pub fn propose(here: &DomainContext, entry: &Arc<Entry>, value: ControlValue) {
    with_page(here, entry, |page| {
        page.unconfirmed += 1;
        page.write(here, entry, value);
    });
}

pub fn confirm(here: &DomainContext, entry: &Arc<Entry>) {
    with_page(here, entry, |page| page.unconfirmed -= 1);
}
