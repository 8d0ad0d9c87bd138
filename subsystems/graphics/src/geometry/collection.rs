//! The list behind points, trails and instances.

use std::collections::VecDeque;
use std::collections::vec_deque::{Iter, IterMut};
use std::ops::{Index, IndexMut};
use std::sync::Arc;

/// The most items that a collection holds.
pub(crate) const MAX_ITEMS: usize = 1 << 21;

/// Items from the oldest to the newest. When it is full, adding one drops the oldest. It goes to the
/// graphics card again only after a call that can change it. Clones share their items.
#[derive(Clone, Debug, PartialEq)]
pub struct Collection<T> {
    pub(crate) items: Arc<VecDeque<T>>,
    capacity: usize,
}

impl<T: Clone> Collection<T> {
    /// An empty one, with room for 2,097,152 items.
    pub fn new() -> Self {
        Self { items: Arc::default(), capacity: MAX_ITEMS }
    }

    pub(crate) fn from_vec(items: Vec<T>) -> Self {
        debug_assert!(items.len() <= MAX_ITEMS);
        Self { items: Arc::new(items.into()), capacity: MAX_ITEMS }
    }

    /// The same, keeping only this many of the newest.
    ///
    /// # Panics
    /// If that is more than 2,097,152.
    #[must_use]
    #[track_caller]
    pub fn keeping(mut self, capacity: usize) -> Self {
        assert!(capacity <= MAX_ITEMS, "a collection can keep {MAX_ITEMS} items, not {capacity}");
        if let Some(excess @ 1..) = self.len().checked_sub(capacity) {
            Arc::make_mut(&mut self.items).drain(..excess);
        }
        Self { capacity, ..self }
    }

    /// Adds one as the newest.
    pub fn push(&mut self, item: T) {
        self.extend([item]);
    }

    /// Drops those for which `keep` is false.
    pub fn retain(&mut self, keep: impl FnMut(&T) -> bool) {
        Arc::make_mut(&mut self.items).retain(keep);
    }

    /// Drops them all.
    pub fn clear(&mut self) {
        self.items = Arc::default();
    }

    /// How many there are.
    pub fn len(&self) -> usize {
        self.items.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    /// Each, from the oldest.
    pub fn iter(&self) -> Iter<'_, T> {
        self.items.iter()
    }

    /// The same, to be changed.
    pub fn iter_mut(&mut self) -> IterMut<'_, T> {
        Arc::make_mut(&mut self.items).iter_mut()
    }
}

impl<T: Clone> Default for Collection<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Clone> Extend<T> for Collection<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        let mut items = items.into_iter().peekable();
        if self.capacity > 0 && items.peek().is_some() {
            let all = Arc::make_mut(&mut self.items);
            for item in items {
                if all.len() == self.capacity {
                    all.pop_front();
                }
                all.push_back(item);
            }
        }
    }
}

impl<T: Clone> FromIterator<T> for Collection<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut all = Self::new();
        all.extend(items);
        all
    }
}

impl<T> Index<usize> for Collection<T> {
    type Output = T;

    #[track_caller]
    fn index(&self, at: usize) -> &T {
        &self.items[at]
    }
}

impl<T: Clone> IndexMut<usize> for Collection<T> {
    #[track_caller]
    fn index_mut(&mut self, at: usize) -> &mut T {
        &mut Arc::make_mut(&mut self.items)[at]
    }
}
