//! Sending an edit to a domain from wherever the caller happens to be.

use std::sync::Arc;

use super::{Kind, Letter, OUTSIDER, Port};
use crate::context::DomainContext;
use crate::domain::{Domain, NodeToken, TaskToken};
use crate::raw::ambient;
use crate::runtime::Runtime;
use crate::time::{Clock, Instant};

/// One domain of one engine.
#[derive(Clone)]
pub struct Address {
    runtime: Arc<Runtime>,
    index: u16,
}

impl PartialEq for Address {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index && Arc::ptr_eq(&self.runtime, &other.runtime)
    }
}

/// The domain's name.
impl std::fmt::Display for Address {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.port().name)
    }
}

impl Address {
    /// The domain that runs tasks with this token.
    #[track_caller]
    pub fn of_tasks(runtime: Arc<Runtime>, token: TaskToken) -> Self {
        Self::new(runtime, token.0)
    }

    /// The domain that computes nodes with this token.
    #[track_caller]
    pub fn of_nodes(runtime: Arc<Runtime>, token: NodeToken) -> Self {
        Self::new(runtime, token.0)
    }

    #[track_caller]
    pub(crate) fn new(runtime: Arc<Runtime>, index: u16) -> Self {
        let domain = Domain::whole(index);
        assert!(runtime.port(index).is_some(), "this engine has no {domain:?}");
        Self { runtime, index }
    }

    /// The engine that the domain belongs to.
    pub fn runtime(&self) -> &Arc<Runtime> {
        &self.runtime
    }

    /// The domain's tokens.
    pub fn domain(&self) -> Domain {
        Domain::whole(self.index)
    }

    /// What moves the domain's time on.
    pub fn clock(&self) -> Clock {
        self.port().clock
    }

    /// Runs `edit` in the domain: at once if the caller is there, and otherwise when it lands.
    ///
    /// From another domain it goes with the rest of that cycle's edits, and never waits. From an
    /// ordinary thread it takes a pending slot, waiting for one if need be. Edits to a domain that
    /// is gone are dropped.
    #[inline]
    pub fn edit(&self, edit: impl FnOnce(&DomainContext) + Send + 'static) {
        ambient::with_domain(|here| match here {
            Some(here) if self.is_open_to(here) => edit(here),
            _ => {
                here.inspect(|here| here.diary.count_edit());
                self.post(self.caller_instant(), edit);
            }
        });
    }

    /// Whether a caller in `here` can edit it directly.
    #[inline]
    fn is_open_to(&self, here: &DomainContext) -> bool {
        here.address() == self && !here.is_rendering()
    }

    /// Like [`edit`](Self::edit), but it does not wait for the caller's instant, or for a frame.
    pub fn tell(&self, news: impl FnOnce(&DomainContext) + Send + 'static) {
        ambient::with_domain(|here| match here {
            Some(here) if self.is_open_to(here) => news(here),
            _ => self.post_news(news),
        });
    }

    /// The instant of a caller in one of this engine's domains; for any other, the start.
    pub(crate) fn caller_instant(&self) -> Instant {
        ambient::with_domain(|here| {
            let here = here.filter(|here| Arc::ptr_eq(here.runtime(), &self.runtime));
            here.map_or(Instant::ZERO, DomainContext::sending_instant)
        })
    }

    /// Like [`edit`](Self::edit), for a destructor: it never waits, and may overtake earlier edits.
    #[inline]
    pub fn tidy(&self, edit: impl FnOnce(&DomainContext) + Send + 'static) {
        ambient::with_domain(|here| match here {
            Some(here) if self.is_open_to(here) => edit(here),
            _ if ambient::with_outbox(|it| it.is_some()) => self.post(self.caller_instant(), edit),
            _ => self.port().send_anyhow(self.letter(Kind::Edit, Instant::ZERO, edit)),
        });
    }

    /// Sends `edit` through the slots, to land no earlier than `sent`.
    pub(crate) fn post(&self, sent: Instant, edit: impl FnOnce(&DomainContext) + Send + 'static) {
        self.send(self.letter(Kind::Edit, sent, edit));
    }

    /// Sends news that carries its own time, to land as soon as it can.
    pub(crate) fn post_news(&self, news: impl FnOnce(&DomainContext) + Send + 'static) {
        self.send(self.letter(Kind::News, Instant::ZERO, news));
    }

    /// The same, without ever waiting. It may overtake earlier edits.
    pub(crate) fn post_news_anyhow(&self, news: impl FnOnce(&DomainContext) + Send + 'static) {
        self.port().send_anyhow(self.letter(Kind::News, Instant::ZERO, news));
    }

    /// A letter from the caller to this domain.
    pub(crate) fn letter(
        &self,
        kind: Kind,
        sent: Instant,
        edit: impl FnOnce(&DomainContext) + Send + 'static,
    ) -> Letter {
        let (sender, turn, lands) = ambient::with_domain(|here| match here {
            Some(here) if Arc::ptr_eq(here.runtime(), &self.runtime) => {
                let lands = if self.index == 0 { here.lands.get() } else { 0 };
                let sender =
                    if here.is_composing() { OUTSIDER } else { here.address().index.into() };
                (sender, here.turn(), lands)
            }
            _ => ambient::with_guest(|guest| match guest {
                Some(guest) if Arc::ptr_eq(&guest.runtime, &self.runtime) => {
                    (guest.job, guest.edits.replace(guest.edits.get() + 1), 0)
                }
                _ => (OUTSIDER, 0, 0),
            }),
        });
        Letter { sent, lands, kind, sender, turn, edit: Box::new(edit) }
    }

    pub(crate) fn send(&self, letter: Letter) {
        ambient::with_outbox(|outbox| match outbox {
            Some(outbox) => outbox.borrow_mut().add(self, letter),
            None => self.port().send([letter].into()),
        });
    }

    pub(crate) fn index(&self) -> u16 {
        self.index
    }

    pub(crate) fn port(&self) -> &Port {
        self.runtime.port(self.index).expect("checked when the address was made")
    }
}
