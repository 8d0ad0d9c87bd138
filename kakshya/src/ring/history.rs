//! The single-threaded history: a delay line, indexed as in a difference equation.

use std::ops::Index;

use super::{Discipline, History, RingBuffer, SingleThreaded, Storage};

impl<T: Default> Discipline<T> for (SingleThreaded, History) {
    type Cell = T;
    /// The index of the newest value. Pushing walks backwards, so that age adds to it.
    type Cursors = usize;

    fn empty_cell(_: usize) -> T {
        T::default()
    }
}

impl<T: Default, S: Storage> RingBuffer<T, S, SingleThreaded, History> {
    /// Adds the newest value and returns the oldest. A new history is full of default values.
    pub fn push(&mut self, value: T) -> T {
        self.cursors = self.wrap(self.cursors + self.capacity() - 1);
        std::mem::replace(&mut self.cells.as_mut()[self.cursors], value)
    }

    /// The value `age` pushes ago, or `None` past the capacity.
    pub fn get(&self, age: usize) -> Option<&T> {
        (age < self.capacity()).then(|| &self.cells.as_ref()[self.wrap(self.cursors + age)])
    }

    /// Every value, newest first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> {
        let (older, newer) = self.cells.as_ref().split_at(self.cursors);
        newer.iter().chain(older)
    }
}

impl<T: Default, S: Storage> Index<usize> for RingBuffer<T, S, SingleThreaded, History> {
    type Output = T;

    #[track_caller]
    fn index(&self, age: usize) -> &T {
        match self.get(age) {
            Some(value) => value,
            None => panic!("age {age} is beyond a history of {} values", self.capacity()),
        }
    }
}
