//! The way back to whoever sent a command.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use triveni_input::osc::{OscPeer, serving};
use triveni_input::{OscArgs, OscMessage, Switchboard};
use triveni_kriya::Broadcast;
use triveni_vruta::{LogLevel, log, now};

use crate::error::ServerError;

/// How many failures are logged in a second. Clients are told of them all.
const LINES_A_SECOND: u64 = 8;
/// As many as freeing the largest tree sends.
const UNREAD_REPLIES: usize = 1 << 15;

/// The sender of a command. It can be told things from any thread.
#[derive(Clone)]
pub struct ServerClient {
    /// `None` stands for the sketch itself.
    peer: Option<Arc<OscPeer>>,
    post: Arc<Post>,
}

/// What the clients of one server share.
struct Post {
    switchboard: Arc<Switchboard>,
    local: Broadcast<OscMessage>,
    failures: Tally,
}

/// Counts how often something happens in each second. Only the audio domain uses it.
#[derive(Default)]
pub struct Tally {
    second: AtomicU64,
    count: AtomicU64,
}

impl Tally {
    /// Counts one more, and gives how many came before it in this second.
    pub fn add(&self) -> u64 {
        let present = now().seconds() as u64;
        if self.second.swap(present, Relaxed) != present {
            self.count.store(0, Relaxed);
        }
        self.count.fetch_add(1, Relaxed)
    }
}

impl ServerClient {
    pub(crate) fn local(switchboard: Arc<Switchboard>) -> Self {
        let local = Broadcast::with_capacity(UNREAD_REPLIES);
        let post = Post { switchboard, local, failures: Tally::default() };
        Self { peer: None, post: post.into() }
    }

    /// Another client of the same server.
    pub(crate) fn at(&self, peer: Arc<OscPeer>) -> Self {
        Self { peer: Some(peer), post: self.post.clone() }
    }

    pub(crate) fn switchboard(&self) -> &Switchboard {
        &self.post.switchboard
    }

    pub(crate) fn local_replies(&self) -> &Broadcast<OscMessage> {
        &self.post.local
    }

    /// Sends it a message at once, the way that its command came.
    pub fn send(&self, address: &str, args: impl OscArgs) {
        let message = OscMessage::new(address, args.into_args());
        match &self.peer {
            Some(peer) => serving::answer(&self.post.switchboard, peer.clone(), message),
            None => self.post.local.send(message),
        }
    }

    /// Answers `/error`, and logs it.
    pub(crate) fn refuse(&self, what: &str, error: &ServerError) {
        let text = format!("{what}: {error}");
        self.warn(format_args!("{text}"));
        self.send("/error", (error.code, text));
    }

    pub(crate) fn warn(&self, text: fmt::Arguments<'_>) {
        match self.post.failures.add() {
            ..LINES_A_SECOND => log(LogLevel::Warning, text),
            LINES_A_SECOND => {
                log(LogLevel::Warning, format_args!("more commands fail than are logged"));
            }
            _ => {}
        }
    }
}

impl PartialEq for ServerClient {
    fn eq(&self, other: &Self) -> bool {
        self.peer == other.peer && Arc::ptr_eq(&self.post, &other.post)
    }
}

impl fmt::Debug for ServerClient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.peer {
            Some(peer) => write!(f, "the client at {peer}"),
            None => f.write_str("the sketch, as a client"),
        }
    }
}
