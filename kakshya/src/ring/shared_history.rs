//! The lock-free history: one thread writes, any number read, and nobody retries.

use std::ops::Range;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use super::sync::AtomicU64;
use super::{Discipline, History, LockFree, RingBuffer, Storage};

/// A value that fits one atomic word, so that a reader never sees half of it.
pub trait Word: Copy {
    /// The value as 64 bits.
    fn pack(self) -> u64;
    /// The value that [`pack`](Self::pack) was given.
    fn unpack(bits: u64) -> Self;
}

macro_rules! words {
    ($($type:ty: $pack:expr, $unpack:expr;)*) => {$(
        impl Word for $type {
            fn pack(self) -> u64 {
                $pack(self)
            }

            fn unpack(bits: u64) -> Self {
                $unpack(bits)
            }
        }
    )*};
}

words! {
    u64: std::convert::identity, std::convert::identity;
    u32: u64::from, |bits| bits as u32;
    f64: f64::to_bits, f64::from_bits;
    f32: |x: f32| u64::from(x.to_bits()), |bits| f32::from_bits(bits as u32);
}

#[derive(Default)]
pub struct Cursors {
    begun: AtomicU64,
    written: AtomicU64,
}

impl<T: Word> Discipline<T> for (LockFree, History) {
    type Cell = AtomicU64;
    type Cursors = Cursors;

    fn empty_cell(_: usize) -> AtomicU64 {
        AtomicU64::new(0)
    }
}

impl<T: Word, S: Storage> RingBuffer<T, S, LockFree, History> {
    /// Adds the newest value. Pushes that overlap in time may overwrite each other: use one writer.
    pub fn push(&self, value: T) {
        let position = self.cursors.written.load(Relaxed);
        self.cursors.begun.store(position + 1, Relaxed);
        self.cell_at(position).store(value.pack(), Release);
        self.cursors.written.store(position + 1, Release);
    }

    /// The positions still held, counted from the first push.
    pub fn positions(&self) -> Range<u64> {
        let written = self.cursors.written.load(Acquire);
        written.saturating_sub(self.capacity() as u64)..written
    }

    /// The value at `position`, unless it is unwritten or overwritten.
    pub fn at(&self, position: u64) -> Option<T> {
        if !self.positions().contains(&position) {
            return None;
        }
        let bits = self.cell_at(position).load(Acquire);
        // Having seen an overwriting value, this load also sees that its push began.
        let intact = self.cursors.begun.load(Relaxed) <= position + self.capacity() as u64;
        intact.then(|| T::unpack(bits))
    }

    /// The value `age` pushes ago, unless it is unwritten or overwritten.
    pub fn get(&self, age: usize) -> Option<T> {
        self.at(self.positions().end.checked_sub(1)?.checked_sub(age as u64)?)
    }

    /// The values held now, newest first. It ends early if the writer catches up with it.
    pub fn iter(&self) -> impl Iterator<Item = T> {
        self.positions().rev().map_while(|position| self.at(position))
    }
}
