//! What all threads share of the input domain.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use crossbeam_queue::ArrayQueue;
use triveni_vruta::{AppendList, DomainContext, LogLevel, Runtime, Time, observe};

use crate::feeder::Queue;
use crate::{Feeder, Request, control};

/// How many requests can wait for the host.
const WAITING_REQUESTS: usize = 16_384;
/// The most ports and devices that a piece can ask for.
pub const MAX_OPEN: usize = 256;

/// The controls, devices and requests of one engine. Any thread can add to them without a lock.
pub struct Switchboard {
    runtime: Arc<Runtime>,
    pub(crate) queue: Arc<Queue>,
    pub(crate) controls: control::Controls,
    parts: AppendList<Box<dyn Any + Send + Sync>>,
    keys: AppendList<String>,
    open_count: AtomicUsize,
    /// Boxed, so that the ring is small however large a request can be.
    requests: ArrayQueue<Box<(Request, Option<Time>)>>,
    has_overflowed: AtomicBool,
    pub(crate) has_own_controls: AtomicBool,
}

/// The piece has asked for [`MAX_OPEN`] ports and devices already.
#[derive(Debug)]
pub struct TooMany;

impl Switchboard {
    pub(crate) fn new(runtime: Arc<Runtime>, controls: control::Setup) -> Self {
        Self {
            queue: Arc::new(Queue::new(runtime.clone())),
            runtime,
            controls: control::Controls::new(controls),
            parts: AppendList::default(),
            keys: AppendList::default(),
            open_count: AtomicUsize::new(0),
            requests: ArrayQueue::new(WAITING_REQUESTS),
            has_overflowed: AtomicBool::new(false),
            has_own_controls: AtomicBool::new(true),
        }
    }

    /// Takes the oldest request, with its instant if it is to be served when that is heard.
    pub fn next_request(&self) -> Option<(Request, Option<Time>)> {
        self.requests.pop().map(|request| *request)
    }

    /// Takes the oldest event that a feeder has handed over, with its instant, for a host that
    /// watches devices and runs no piece.
    #[doc(hidden)]
    pub fn next_event(&self) -> Option<(crate::Event, std::time::Instant)> {
        use crate::feeder::Stamp::{Due, Happened};
        self.queue.pop().map(|(event, Happened(when) | Due(when))| (event, when))
    }

    /// The way to the input thread.
    pub fn feeder(&self) -> Feeder {
        Feeder::new(self.queue.clone())
    }

    /// How many packets, or runs of bytes, were skipped as malformed.
    pub fn malformed(&self) -> u64 {
        self.queue.malformed.load(Relaxed)
    }

    /// How many events were merged or dropped before they reached the input domain.
    pub fn dropped(&self) -> u64 {
        self.queue.dropped.load(Relaxed)
    }

    #[doc(hidden)]
    #[track_caller]
    pub fn current(what: &str) -> Arc<Self> {
        match Runtime::current(what).service() {
            Some(switchboard) => switchboard,
            None => panic!("{what} was used after its engine was dropped"),
        }
    }

    pub(crate) fn runtime(&self) -> &Arc<Runtime> {
        &self.runtime
    }

    /// The engine's own value of type `T`, which starts as the default.
    pub(crate) fn part<T: Any + Default + Send + Sync>(&self) -> &T {
        let part = self.parts.find_or_add(|part| part.is::<T>(), || Box::new(T::default()));
        part.downcast_ref().expect("it was found by its type")
    }

    /// Makes a request to open something, unless one has been made under this key.
    pub(crate) fn open(&self, key: &str, request: Request) -> Result<(), TooMany> {
        if self.open_count.load(Relaxed) >= MAX_OPEN && !self.keys.iter().any(|it| it == key) {
            return Err(TooMany);
        }
        if self.is_first(key) {
            self.open_count.fetch_add(1, Relaxed);
            self.ask(request);
        }
        Ok(())
    }

    /// Whether this is the first call with a key, so that a piece can ask for a thing on every frame.
    #[doc(hidden)]
    pub fn is_first(&self, key: &str) -> bool {
        let mut made = None;
        let new = || {
            let key = key.to_owned();
            made = Some(key.as_ptr());
            key
        };
        // Another thread may have added the same key after this one had made its own.
        let is_first = Some(self.keys.find_or_add(|known| known == key, new).as_ptr()) == made;
        observe(is_first.into()) != 0
    }

    /// Makes a request that is served at once.
    pub(crate) fn ask(&self, request: Request) {
        self.push(request, None);
    }

    /// Makes a request that is served when the caller's instant is heard.
    pub(crate) fn send(&self, request: Request) {
        let time = DomainContext::try_current(|here| {
            Arc::ptr_eq(here.runtime(), &self.runtime).then(|| here.time())
        });
        self.push(request, time.flatten());
    }

    /// Adds a request, to be served at once or when `time` is heard.
    #[doc(hidden)]
    pub fn push(&self, request: Request, time: Option<Time>) {
        if self.requests.push(Box::new((request, time))).is_err()
            && !self.has_overflowed.swap(true, Relaxed)
        {
            let text = format_args!(
                "{WAITING_REQUESTS} messages are waiting to go out, so further ones are dropped"
            );
            self.runtime.log(LogLevel::Warning, text);
        }
    }
}
