//! Hearing a node's news from any domain, and the future that waits for its end.

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{AcqRel, Acquire};
use std::task::{Context, Poll, Waker};

use atomic_waker::AtomicWaker;

use super::{NEVER, Source};
use crate::context::DomainContext;
use crate::executor::Alarm;
use crate::mail::Postmark;

/// A future's standing request to hear when a node's end is decided or, perhaps, of its next edge.
pub struct Listener {
    pub(super) waker: AtomicWaker,
    wants_edges: bool,
    registered: AtomicBool,
}

impl Listener {
    pub(super) fn new(wants_edges: bool) -> Arc<Self> {
        Arc::new(Self {
            waker: AtomicWaker::new(),
            wants_edges,
            registered: AtomicBool::new(false),
        })
    }

    /// Wakes it if the news is of interest, and says whether it was.
    pub(super) fn notify(&self, of_edge: bool) -> bool {
        let interested = self.wants_edges || !of_edge;
        if interested {
            self.registered.swap(false, AcqRel);
            self.waker.wake();
        }
        interested
    }

    /// Asks for a wake once the node has moved on from this end and this length of its log.
    pub(super) fn listen(self: &Arc<Self>, source: &Source, ends_at: u64, edges: u64) {
        if source.0.observe(self.registered.swap(true, AcqRel).into()) != 0 {
            return;
        }
        let (listener, kept) = (self.clone(), source.clone());
        source.address().edit(move |home| {
            let mut graph = home.graph();
            let id = graph.find(&kept.0);
            if listener.wants_edges {
                graph.nodes[id].log_edges(graph.opened_at);
                graph.set_apart(id);
            }
            let logged = kept.0.edges.get().map_or(0, |log| log.positions().end);
            if kept.0.ends_at.load(Acquire) != ends_at || listener.wants_edges && logged != edges {
                listener.notify(false);
            } else {
                let listeners = &mut graph.nodes[id].listeners;
                if listeners.len() == listeners.capacity() {
                    listeners.retain(|listener| listener.strong_count() > 0);
                }
                listeners.push(Arc::downgrade(&listener));
            }
        });
    }
}

/// Waits for a node to end.
#[must_use = "a wait does nothing unless it is awaited"]
pub struct EndWait {
    source: Source,
    listener: Arc<Listener>,
    alarm: Alarm,
}

impl EndWait {
    /// Waits for the first sample after `source`'s last.
    pub fn new(source: Source) -> Self {
        Self { source, listener: Listener::new(false), alarm: Alarm::default() }
    }
}

impl Future for EndWait {
    type Output = ();

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        let Self { source, listener, alarm } = &mut *self;
        DomainContext::current("a wait for a node's end", |here| {
            Postmark::leave_waker(&listener.waker, cx.waker());
            let ends_at = source.0.seen_end();
            if !has_ended(source, ends_at, alarm, here, cx.waker()) {
                listener.listen(source, ends_at, 0);
                return Poll::Pending;
            }
            here.spend();
            Poll::Ready(())
        })
    }
}

/// Whether a node's end has reached `here`. If it is on its way, `alarm` is set for it.
pub(super) fn has_ended(
    source: &Source,
    ends_at: u64,
    alarm: &mut Alarm,
    here: &DomainContext,
    waker: &Waker,
) -> bool {
    let due = source.0.end_due(here, ends_at);
    if let Some(sample) = due.filter(|&sample| sample != NEVER) {
        alarm.set(here, waker, sample);
    }
    due.is_none()
}
