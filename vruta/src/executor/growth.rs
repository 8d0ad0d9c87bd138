//! How the executor's tables grow: by an eighth. Doubling could leave as much spare room as the
//! tasks themselves take.

use std::collections::BinaryHeap;

/// How many more entries to reserve, exactly, before one is added.
#[inline]
pub fn room(len: usize, capacity: usize) -> usize {
    if len < capacity { 1 } else { 4 + len / 8 }
}

pub fn push<T: Ord>(heap: &mut BinaryHeap<T>, entry: T) {
    heap.reserve_exact(room(heap.len(), heap.capacity()));
    heap.push(entry);
}
