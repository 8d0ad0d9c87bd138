//! The pending slots: a fixed array through which any thread hands edits to a graph's owner.
//!
//! A sender claims the next slot by compare-and-swap, writes, then publishes (the lock-free queue of
//! `kakshya`). Slots are drained in the order they were claimed, so one thread's edits keep their
//! order. This module adds what happens when they are full, and when the owner is gone.

use std::sync::atomic::Ordering::{AcqRel, Relaxed};

use triveni_kakshya::ring::{Dynamic, LockFree, Queue, RingBuffer};

use futex::Futex;

const WAITING: u32 = 1;
const CLOSED: u32 = 2;

/// A bounded hand-over from any number of threads to one owner.
pub struct PendingSlots<T> {
    ring: RingBuffer<T, Dynamic, LockFree, Queue>,
    /// `WAITING` and `CLOSED`. Both sides change it by read-modify-write after using the ring, so
    /// whichever comes second sees what the first did.
    state: Futex,
}

impl<T> PendingSlots<T> {
    /// Makes `count` slots.
    pub fn new(count: usize) -> Self {
        Self { ring: RingBuffer::with_capacity(count), state: Futex::default() }
    }

    /// Publishes `edit`, or hands it back if the slots are full. Never waits.
    pub fn try_send(&self, edit: T) -> Result<(), T> {
        let sent = self.ring.push(edit);
        if self.state.word.fetch_or(0, AcqRel) & CLOSED == 0 {
            return sent;
        }
        while self.ring.pop().is_some() {}
        Ok(())
    }

    /// Publishes `edit`, sleeping while the slots are full.
    pub fn send(&self, mut edit: T) {
        let mut announced = false;
        while let Err(refused) = self.try_send(edit) {
            edit = refused;
            // One more try must come between announcing and sleeping: the owner may have made
            // room just before the announcement.
            if announced {
                self.state.wait(WAITING);
            } else {
                self.state.word.fetch_or(WAITING, AcqRel);
            }
            announced = !announced;
        }
    }

    /// Takes what is published, at most one slot-array's worth, and wakes waiting senders.
    /// Waking is a system call that does not block, made only when a sender is asleep.
    pub fn drain(&self, each: impl FnMut(T)) {
        let edits = std::iter::from_fn(|| self.ring.pop()).take(self.ring.capacity());
        if edits.map(each).count() > 0 && self.state.word.fetch_and(!WAITING, AcqRel) & WAITING != 0
        {
            self.state.wake_all();
        }
    }

    /// Says that the owner is gone: what is pending or sent later is dropped, and nobody waits.
    pub fn close(&self) {
        self.state.word.fetch_or(CLOSED, AcqRel);
        self.state.wake_all();
        while self.ring.pop().is_some() {}
    }

    /// Whether the owner is gone.
    pub fn is_closed(&self) -> bool {
        self.state.word.load(Relaxed) & CLOSED != 0
    }

    /// Whether no slot was in use a moment ago.
    pub fn is_empty(&self) -> bool {
        self.ring.is_empty()
    }
}

#[cfg(not(triveni_loom))]
mod futex {
    #[derive(Default)]
    pub struct Futex {
        pub word: std::sync::atomic::AtomicU32,
    }

    impl Futex {
        pub fn wait(&self, expected: u32) {
            atomic_wait::wait(&self.word, expected);
        }

        pub fn wake_all(&self) {
            atomic_wait::wake_all(&self.word);
        }
    }
}

/// What the kernel does, in terms that loom can explore.
#[cfg(triveni_loom)]
mod futex {
    #[derive(Default)]
    pub struct Futex {
        pub word: loom::sync::atomic::AtomicU32,
        bucket: loom::sync::Mutex<()>,
        sleepers: loom::sync::Condvar,
    }

    impl Futex {
        pub fn wait(&self, expected: u32) {
            let bucket = self.bucket.lock().unwrap();
            if self.word.fetch_or(0, super::Relaxed) == expected {
                drop(self.sleepers.wait(bucket));
            }
        }

        pub fn wake_all(&self) {
            drop(self.bucket.lock());
            self.sleepers.notify_all();
        }
    }
}

#[cfg(all(test, triveni_loom))]
mod loom_models {
    use std::sync::Arc;

    use loom::thread;

    use super::PendingSlots;

    fn model(preemptions: usize, run: fn()) {
        let mut builder = loom::model::Builder::new();
        builder.preemption_bound = Some(preemptions);
        builder.check(run);
    }

    fn send(slots: &Arc<PendingSlots<u8>>, edits: &'static [u8]) -> thread::JoinHandle<()> {
        let slots = slots.clone();
        thread::spawn(move || edits.iter().for_each(|&edit| slots.send(edit)))
    }

    fn drain(slots: &PendingSlots<u8>, count: usize) -> Vec<u8> {
        let mut landed = Vec::new();
        while landed.len() < count {
            slots.drain(|edit| landed.push(edit));
            thread::yield_now();
        }
        landed
    }

    #[test]
    fn racing_senders_lose_nothing_and_keep_their_order() {
        model(3, || {
            let slots = Arc::new(PendingSlots::new(3));
            let senders = [send(&slots, &[1, 2]), send(&slots, &[9])];
            let mut landed = Vec::new();
            slots.drain(|edit| landed.push(edit));
            senders.into_iter().for_each(|sender| sender.join().unwrap());
            slots.drain(|edit| landed.push(edit));
            assert!([[1, 2, 9], [1, 9, 2], [9, 1, 2]].iter().any(|order| *order == *landed));
        });
    }

    #[test]
    fn a_sender_that_finds_the_slots_full_is_woken() {
        model(3, || {
            let slots = Arc::new(PendingSlots::new(1));
            let sender = send(&slots, &[1, 2, 3]);
            assert_eq!(drain(&slots, 3), [1, 2, 3]);
            sender.join().unwrap();
        });
    }

    #[test]
    fn two_waiting_senders_both_get_through() {
        model(2, || {
            let slots = Arc::new(PendingSlots::new(1));
            slots.send(0);
            let senders = [send(&slots, &[1]), send(&slots, &[2])];
            assert_eq!(drain(&slots, 3).iter().sum::<u8>(), 3);
            senders.into_iter().for_each(|sender| sender.join().unwrap());
        });
    }

    #[test]
    fn closing_releases_a_waiting_sender_and_keeps_nothing() {
        model(3, || {
            let slots = Arc::new(PendingSlots::new(1));
            let sender = send(&slots, &[1, 2]);
            slots.close();
            sender.join().unwrap();
            slots.drain(|edit| panic!("edit {edit} outlived the owner"));
        });
    }
}
