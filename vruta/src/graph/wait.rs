//! The futures that wait on a node, from its own domain or from any other.
//!
//! In the node's own domain the graph looks ahead for the exact tick. Another domain reads the
//! node's log of edges, and has the graph wake it when there is news.

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{AcqRel, Acquire};
use std::task::{Context, Poll, Waker, ready};

use atomic_waker::AtomicWaker;

use super::source::{Edge, Log};
use super::{NEVER, Source, Test};
use crate::context::DomainContext;
use crate::executor::Alarm;

/// A future's standing request to hear when a node's end is decided or, perhaps, of its next edge.
pub struct Listener {
    waker: AtomicWaker,
    wants_edges: bool,
    registered: AtomicBool,
}

impl Listener {
    fn new(wants_edges: bool) -> Arc<Self> {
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
    fn listen(self: &Arc<Self>, source: &Source, ends_at: u64, edges: u64) {
        if self.registered.swap(true, AcqRel) {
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
            listener.waker.register(cx.waker());
            let ends_at = source.0.ends_at.load(Acquire);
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
fn has_ended(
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

/// Waits for a node to meet a [`Test`]. Yields `false` if the node ends and it never will.
#[must_use = "a wait does nothing unless it is awaited"]
pub struct EdgeWait {
    source: Source,
    test: Test,
    place: Place,
}

enum Place {
    Nowhere,
    Near { watch: usize },
    Far(Box<Far>),
}

struct Far {
    began: u64,
    /// The first position in the log not yet ruled out, once there is a log.
    position: Option<u64>,
    listener: Arc<Listener>,
    alarm: Alarm,
}

impl EdgeWait {
    /// Waits from the instant at which it is first polled.
    pub fn new(source: Source, test: Test) -> Self {
        Self { source, test, place: Place::Nowhere }
    }

    /// This task and this node, as a key into the edges that have woken tasks at this instant.
    fn pair(&self, here: &DomainContext) -> (u32, usize) {
        (here.executor.running().unwrap_or(u32::MAX), self.source.identity())
    }

    fn poll_near(&mut self, here: &DomainContext, waker: &Waker) -> Poll<bool> {
        let (pair, mut graph) = (self.pair(here), here.graph());
        let tick = graph.tick_of(here.sample());
        if let Place::Near { watch } = self.place {
            let (hit, met) = ready!(graph.poll_watch(watch, waker));
            if hit == tick {
                here.edges_seen.borrow_mut().insert(pair, 0);
            }
            self.place = Place::Nowhere;
            return Poll::Ready(met);
        }
        let id = graph.find(&self.source.0);
        if let Test::Level(level) = self.test
            && (graph.value(&self.source.0, here.sample()) > 0.0) == level
        {
            return Poll::Ready(true);
        }
        let woke_already = graph.is_open && here.edges_seen.borrow().contains_key(&pair);
        let ends_at = graph.nodes[id].ends_at;
        let may_yet_fall = ends_at == tick && !woke_already && self.test.is_met(true, false);
        if ends_at <= tick && !may_yet_fall {
            return Poll::Ready(self.test == Test::Level(false));
        }
        let is_edge = !matches!(self.test, Test::Level(_));
        let from = tick + u64::from(woke_already && is_edge);
        self.place = Place::Near { watch: graph.watch(id, self.test, from, waker.clone()) };
        Poll::Pending
    }

    fn poll_far(&mut self, here: &DomainContext, waker: &Waker) -> Poll<bool> {
        let (pair, shared) = (self.pair(here), &self.source.0);
        let is_behind = shared.is_behind(here);
        if !matches!(self.place, Place::Far(_)) {
            self.leave();
            // Whatever a slower domain logs from here on is new, however early its stamp.
            let began =
                if is_behind && self.source.0.edges.get().is_none() { 0 } else { here.sample() };
            let (listener, alarm) = (Listener::new(true), Alarm::default());
            self.place = Place::Far(Box::new(Far { began, position: None, listener, alarm }));
        }
        let (Place::Far(far), shared) = (&mut self.place, &self.source.0) else { unreachable!() };
        far.listener.waker.register(waker);
        let ends_at = shared.ends_at.load(Acquire);
        let mut logged = 0;
        if let Some(log) = shared.edges.get() {
            let held = log.positions();
            logged = held.end;
            if far.position.is_none() {
                let until = if is_behind { NEVER } else { far.began };
                if self.test == Test::Level(level_at(log, until)) {
                    return Poll::Ready(true);
                }
                let is_late = |&at: &u64| log.at(at).is_some_and(|edge| edge.sample >= far.began);
                let first = held.clone().rev().take_while(is_late).last().unwrap_or(held.end);
                let after_seen = here.edges_seen.borrow().get(&pair).map(|seen| seen + 1);
                far.position = after_seen.or(Some(first));
            }
            for position in far.position.unwrap_or(0).max(held.start)..held.end {
                far.position = Some(position);
                let wanted =
                    |edge: &Edge| !edge.is_first && self.test.is_met(!edge.level, edge.level);
                let Some(edge) = log.at(position).filter(wanted) else { continue };
                if let Some(sample) = shared.due(here, edge.sample) {
                    far.alarm.set(here, waker, sample);
                    return Poll::Pending;
                }
                if is_behind || edge.sample >= here.sample() {
                    here.edges_seen.borrow_mut().insert(pair, position);
                }
                return Poll::Ready(true);
            }
        }
        if has_ended(&self.source, ends_at, &mut far.alarm, here, waker) {
            return Poll::Ready(self.test == Test::Level(false));
        }
        far.listener.listen(&self.source, ends_at, logged);
        Poll::Pending
    }

    fn leave(&mut self) {
        if let Place::Near { watch } = std::mem::replace(&mut self.place, Place::Nowhere) {
            let kept = self.source.clone();
            self.source.address().tidy(move |home| {
                home.graph().unwatch(watch);
                drop(kept);
            });
        }
    }
}

/// A node's level at `sample`, as well as its log can tell.
fn level_at(log: &Log<Edge>, sample: u64) -> bool {
    let before_oldest = || log.iter().last().is_some_and(|oldest| oldest.level == oldest.is_first);
    log.iter().find(|edge| edge.sample <= sample).map_or_else(before_oldest, |edge| edge.level)
}

impl Future for EdgeWait {
    type Output = bool;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<bool> {
        DomainContext::current("a wait on a node", |here| {
            let met = ready!(if here.address() == self.source.address() {
                self.poll_near(here, cx.waker())
            } else {
                self.poll_far(here, cx.waker())
            });
            here.spend();
            Poll::Ready(met)
        })
    }
}

impl Drop for EdgeWait {
    fn drop(&mut self) {
        self.leave();
    }
}
