//! One ring buffer type, whose storage, threading and access are chosen at compile time.
//!
//! | | [`Queue`] | [`History`] |
//! |---|---|---|
//! | [`SingleThreaded`] | first in, first out; refuses when full | keeps the newest values; index 0 is the newest |
//! | [`LockFree`] | the same, for any number of threads on both ends | the same, for one writer and any number of readers |
//!
//! Each comes with [`Fixed`] storage (inline) or [`Dynamic`] storage (one allocation, when it is
//! made). Pushing and reading never allocate, lock or wait.
//!
//! ```
//! use triveni_kakshya::ring::{Fixed, History, RingBuffer, SingleThreaded};
//!
//! let mut past = RingBuffer::<f32, Fixed<2>, SingleThreaded, History>::new();
//! for x in [1.0, 2.0, 3.0] {
//!     past.push(x);
//! }
//! assert_eq!((past[0], past[1]), (3.0, 2.0));
//! ```

mod history;
mod queue;
mod shared_history;
mod shared_queue;
mod sync;

pub use shared_history::Word;

/// A bounded ring of `T`. See the [module](self) for the choices.
pub struct RingBuffer<T, S: Storage = Dynamic, C = SingleThreaded, A = Queue>
where
    (C, A): Discipline<T>,
{
    cells: S::Cells<<(C, A) as Discipline<T>>::Cell>,
    cursors: <(C, A) as Discipline<T>>::Cursors,
}

/// Storage for `N` values inside the ring itself.
pub struct Fixed<const N: usize>;
/// Storage on the heap, sized when the ring is made.
pub struct Dynamic;
/// Changed through `&mut`, with plain indices.
pub struct SingleThreaded;
/// Changed through `&`, with atomics. A stalled thread never makes another wait.
pub struct LockFree;
/// Values leave in the order they came.
pub struct Queue;
/// Values are read by age, and the oldest is overwritten.
pub struct History;

/// Where a ring keeps its cells: [`Fixed`] or [`Dynamic`].
pub trait Storage: sealed::Sealed {
    #[doc(hidden)]
    type Cells<E>: AsRef<[E]> + AsMut<[E]>;
}

impl<const N: usize> Storage for Fixed<N> {
    type Cells<E> = [E; N];
}

impl Storage for Dynamic {
    type Cells<E> = Box<[E]>;
}

/// A pair of a threading and an access choice that can hold `T`.
pub trait Discipline<T>: sealed::Sealed {
    #[doc(hidden)]
    type Cell;
    #[doc(hidden)]
    type Cursors: Default;
    #[doc(hidden)]
    fn empty_cell(index: usize) -> Self::Cell;
}

mod sealed {
    pub trait Sealed {}
    impl<const N: usize> Sealed for super::Fixed<N> {}
    impl Sealed for super::Dynamic {}
    impl<C, A> Sealed for (C, A) {}
}

impl<T, const N: usize, C, A> RingBuffer<T, Fixed<N>, C, A>
where
    (C, A): Discipline<T>,
{
    /// An empty ring of `N` values. A size of 0 does not compile:
    ///
    /// ```compile_fail
    /// use triveni_kakshya::ring::{Fixed, RingBuffer};
    /// RingBuffer::<u8, Fixed<0>>::new();
    /// ```
    pub fn new() -> Self {
        const { assert!(N > 0, "a ring buffer needs room for at least one value") };
        Self { cells: std::array::from_fn(<(C, A)>::empty_cell), cursors: Default::default() }
    }
}

impl<T, const N: usize, C, A> Default for RingBuffer<T, Fixed<N>, C, A>
where
    (C, A): Discipline<T>,
{
    fn default() -> Self {
        Self::new()
    }
}

impl<T, C, A> RingBuffer<T, Dynamic, C, A>
where
    (C, A): Discipline<T>,
{
    /// An empty ring of exactly `capacity` values.
    ///
    /// # Panics
    /// If `capacity` is 0.
    #[track_caller]
    pub fn with_capacity(capacity: usize) -> Self {
        assert!(capacity > 0, "a ring buffer needs room for at least one value");
        let cells = (0..capacity).map(<(C, A)>::empty_cell).collect();
        Self { cells, cursors: Default::default() }
    }
}

impl<T, S: Storage, C, A> RingBuffer<T, S, C, A>
where
    (C, A): Discipline<T>,
{
    /// How many values it holds when full.
    pub fn capacity(&self) -> usize {
        self.cells.as_ref().len()
    }

    /// The cell of the value at `position`, counted from the first push.
    fn cell_at(&self, position: u64) -> &<(C, A) as Discipline<T>>::Cell {
        &self.cells.as_ref()[(position % self.capacity() as u64) as usize]
    }

    /// Folds an index below twice the capacity into the ring, without a division.
    fn wrap(&self, index: usize) -> usize {
        index.checked_sub(self.capacity()).unwrap_or(index)
    }
}
