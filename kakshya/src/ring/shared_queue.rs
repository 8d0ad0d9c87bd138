//! The lock-free queue.
//!
//! Each cell carries a turn: `2p` while it awaits the value at position `p`, and `2p + 1` while it
//! holds it. A thread claims a position by compare-and-swap, uses the cell, then passes the turn on.
//!
//! crossbeam's `ArrayQueue` has the same layout, but it spins when it meets a cell that another
//! thread has claimed and not yet passed on. If that thread is preempted, an audio thread would wait
//! for it. Here such a cell counts as "empty for now" or "full for now".
#![allow(unsafe_code)]

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use crossbeam_utils::CachePadded;

use super::sync::{AtomicU64, UnsafeCell};
use super::{Discipline, LockFree, Queue, RingBuffer, Storage};

pub struct Cell<T> {
    turn: AtomicU64,
    value: UnsafeCell<Option<T>>,
}

// SAFETY: only the thread that claimed the cell's turn touches `value`, so values move between
// threads but are never shared.
unsafe impl<T: Send> Sync for Cell<T> {}

#[derive(Default)]
pub struct Cursors {
    head: CachePadded<AtomicU64>,
    tail: CachePadded<AtomicU64>,
}

impl<T> Discipline<T> for (LockFree, Queue) {
    type Cell = Cell<T>;
    type Cursors = Cursors;

    fn empty_cell(index: usize) -> Cell<T> {
        Cell { turn: AtomicU64::new(2 * index as u64), value: UnsafeCell::new(None) }
    }
}

impl<T, S: Storage> RingBuffer<T, S, LockFree, Queue> {
    /// Adds a value at the back, or hands it back if no cell is free right now.
    pub fn push(&self, value: T) -> Result<(), T> {
        let Some((position, cell)) = self.claim(&self.cursors.tail, 0) else { return Err(value) };
        // SAFETY: the claim makes this thread the cell's only user until the store below.
        cell.value.with_mut(|slot| unsafe { *slot = Some(value) });
        cell.turn.store(2 * position + 1, Release);
        Ok(())
    }

    /// Takes the oldest value, if its writer has finished with it.
    pub fn pop(&self) -> Option<T> {
        let (position, cell) = self.claim(&self.cursors.head, 1)?;
        // SAFETY: the claim makes this thread the cell's only user until the store below.
        let value = cell.value.with_mut(|slot| unsafe { (*slot).take() });
        cell.turn.store(2 * (position + self.capacity() as u64), Release);
        value
    }

    /// How many values were waiting a moment ago.
    pub fn len(&self) -> usize {
        let head = self.cursors.head.load(Relaxed);
        (self.cursors.tail.load(Relaxed).saturating_sub(head) as usize).min(self.capacity())
    }

    /// Whether nothing was waiting a moment ago.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    fn claim(&self, cursor: &AtomicU64, phase: u64) -> Option<(u64, &Cell<T>)> {
        let mut position = cursor.load(Relaxed);
        loop {
            let cell = self.cell_at(position);
            if cell.turn.load(Acquire) < 2 * position + phase {
                return None;
            }
            // A later turn means that `position` is stale, and then this exchange fails.
            match cursor.compare_exchange(position, position + 1, Relaxed, Relaxed) {
                Ok(_) => return Some((position, cell)),
                Err(newer) => position = newer,
            }
        }
    }
}
