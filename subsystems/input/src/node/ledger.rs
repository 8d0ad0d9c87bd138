//! Each domain's own copy of the input nodes' recent values.
//!
//! The input domain sends each change to the others as an edit. So a domain learns of it when the
//! event's other effects arrive, and a slow one still learns of every change.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use triveni_kriya::Broadcast;
use triveni_vruta::{AUDIO, DomainContext, GRAPHICS, INPUT};

use super::tap::{self, Tap};

/// How many of one node's changes wait for a task that is slow to take them.
pub const KEPT_CHANGES: usize = 1024;

#[derive(Default)]
pub struct Ledger {
    pages: FxHashMap<Arc<str>, Page>,
    has_joined: bool,
}

pub struct Page {
    /// How many changes there have been.
    count: u64,
    recent: VecDeque<f32>,
    changes: Broadcast<()>,
}

impl Default for Page {
    fn default() -> Self {
        Self { count: 0, recent: VecDeque::new(), changes: Broadcast::with_capacity(1) }
    }
}

impl Ledger {
    /// Runs `work` with the caller's domain's page for a tap.
    pub fn with<R>(here: &DomainContext, key: &Arc<str>, work: impl FnOnce(&Page) -> R) -> R {
        if ![AUDIO, GRAPHICS, INPUT].contains(&here.address().domain())
            && !here.local(|ledger: &mut Self| std::mem::replace(&mut ledger.has_joined, true))
        {
            tap::join(here);
        }
        here.local(|ledger: &mut Self| work(ledger.pages.entry(key.clone()).or_default()))
    }

    pub fn enter(here: &DomainContext, key: Arc<str>, count: u64, value: f32) {
        here.local(|ledger: &mut Self| {
            let page = ledger.pages.entry(key).or_default();
            if page.recent.len() == KEPT_CHANGES {
                page.recent.pop_front();
            }
            page.recent.push_back(value);
            page.count = count;
            page.changes.send(());
        });
    }
}

impl Page {
    pub fn latest(&self) -> Option<f32> {
        self.recent.back().copied()
    }

    /// The oldest kept change after the first `read`, which is moved past it.
    fn next(&self, read: &mut u64) -> Option<f32> {
        let oldest = self.count - self.recent.len() as u64;
        let position = oldest.max(*read);
        let value = *self.recent.get((position - oldest) as usize)?;
        *read = position + 1;
        Some(value)
    }
}

/// Reads every change of a tap after the moment when it was made.
pub struct Cursor {
    tap: Arc<Tap>,
    /// `None` until it has been in a domain.
    read: Option<u64>,
    /// The value before the next change.
    pub last: Option<f32>,
}

impl Cursor {
    pub fn new(tap: Arc<Tap>) -> Self {
        let mut cursor = Self { tap, read: None, last: None };
        cursor.begin();
        cursor
    }

    /// Finds its place, if it was made outside any domain.
    pub fn begin(&mut self) {
        if self.read.is_none() {
            DomainContext::try_current(|here| {
                Ledger::with(here, &self.tap.key, |page| {
                    (self.read, self.last) = (Some(page.count), page.latest());
                });
            });
        }
    }

    pub async fn next(&mut self) -> f32 {
        self.begin();
        loop {
            let next = DomainContext::current("a wait on an input node", |here| {
                Ledger::with(here, &self.tap.key, |page| {
                    page.next(self.read.get_or_insert(0)).ok_or_else(|| page.changes.subscribe())
                })
            });
            match next {
                Ok(value) => return *self.last.insert(value),
                Err(mut changes) => changes.next().await,
            };
        }
    }
}
