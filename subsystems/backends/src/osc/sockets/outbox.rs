//! The packets that wait for one socket's thread, so that a slow peer holds up nobody else.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

/// How many bytes can wait, counting this many more for each packet.
const MOST_BYTES: usize = 4 << 20;
const OVERHEAD: usize = 64;

/// Why a packet was not sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unsent {
    /// Too much is waiting.
    #[error("it is not keeping up, so messages are dropped; send less")]
    Full,
    /// It does not fit the transport.
    #[error("a packet is larger than {0} bytes; send it in parts")]
    TooLarge(usize),
    /// The connection is closed.
    #[error("its connection has closed")]
    Gone,
}

/// A socket that is sending its last packets.
#[derive(Debug)]
pub struct Closing(Receiver<()>);

impl Closing {
    /// Waits until it is done, or until `deadline`.
    pub fn wait(self, deadline: Instant) {
        _ = self.0.recv_timeout(deadline.saturating_duration_since(Instant::now()));
    }
}

pub struct Outbox<To = ()> {
    packets: Sender<(Vec<u8>, To)>,
    bytes: Arc<AtomicUsize>,
    largest: usize,
    closing: Closing,
}

/// The other end of an [`Outbox`].
pub struct Waiting<To = ()> {
    packets: Receiver<(Vec<u8>, To)>,
    bytes: Arc<AtomicUsize>,
    _hangs_up: Sender<()>,
}

/// For packets of up to `largest` bytes.
pub fn outbox<To>(largest: usize) -> (Outbox<To>, Waiting<To>) {
    let ((sender, packets), (_hangs_up, closed)) = (mpsc::channel(), mpsc::channel());
    let waiting = Waiting { packets, bytes: Arc::default(), _hangs_up };
    let bytes = waiting.bytes.clone();
    (Outbox { packets: sender, bytes, largest, closing: Closing(closed) }, waiting)
}

impl<To> Outbox<To> {
    pub fn add(&self, packet: Vec<u8>, to: To) -> Result<(), Unsent> {
        if packet.len() > self.largest {
            return Err(Unsent::TooLarge(self.largest));
        }
        if self.bytes.load(Relaxed) >= MOST_BYTES {
            return Err(Unsent::Full);
        }
        self.bytes.fetch_add(packet.len() + OVERHEAD, Relaxed);
        self.packets.send((packet, to)).map_err(|_| Unsent::Gone)
    }

    pub fn close(self) -> Closing {
        self.closing
    }
}

impl<To> Waiting<To> {
    pub fn next_within(&self, longest: Duration) -> Result<(Vec<u8>, To), RecvTimeoutError> {
        let next = self.packets.recv_timeout(longest)?;
        self.bytes.fetch_sub(next.0.len() + OVERHEAD, Relaxed);
        Ok(next)
    }

    /// `None` once the outbox is closed and empty.
    pub fn next(&self) -> Option<(Vec<u8>, To)> {
        self.next_within(Duration::MAX).ok()
    }

    /// Drops all that comes for a while, and says whether the outbox is still open.
    pub fn discard_for(&self, span: Duration) -> bool {
        let deadline = Instant::now() + span;
        while let Some(left) = deadline.checked_duration_since(Instant::now()) {
            if self.next_within(left).err() == Some(RecvTimeoutError::Disconnected) {
                return false;
            }
        }
        true
    }
}
