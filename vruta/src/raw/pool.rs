//! The global allocator that keeps the audio thread away from the system's.
//!
//! Inside [`Pool::serve`], a thread allocates from that pool's arena, in constant time. Everywhere
//! else it allocates from the system. A block's address tells where it came from. One that is freed
//! on the wrong side is pushed on a lock-free list, written into the block itself, and its own side
//! frees it later.
//!
//! Arenas are never unmapped, because their blocks may outlive any engine. A later engine reuses them.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::{Cell, UnsafeCell};
use std::ptr::{self, NonNull};
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicU64};

use super::lender::Lender;

/// Lets tasks on the audio thread use `Vec`, `Box`, `format!` and the rest without risking a dropout.
///
/// `triveni::sketch!` installs it. A program that embeds an engine does so itself:
///
/// ```
/// # use triveni_vruta::RealTimeAllocator;
/// #[global_allocator]
/// static ALLOCATOR: RealTimeAllocator = RealTimeAllocator;
/// ```
pub struct RealTimeAllocator;

/// The most arenas in a process, and so the most engines that have a pool at one time.
const ARENA_LIMIT: usize = 64;
/// How many returned blocks one cycle frees, unless the arena runs dry.
const RETURNS_PER_CYCLE: usize = 512;
const PAGE: usize = 4096;

static ARENAS: [AtomicPtr<Arena>; ARENA_LIMIT] =
    [const { AtomicPtr::new(ptr::null_mut()) }; ARENA_LIMIT];
/// System blocks that a real-time thread has freed.
static SYSTEM_RETURNS: Returns = Returns(AtomicPtr::new(ptr::null_mut()));

thread_local! {
    static SERVING: Cell<Option<&'static Arena>> = const { Cell::new(None) };
    static USED: Cell<bool> = const { Cell::new(false) };
}

struct Arena {
    start: *mut u8,
    size: usize,
    claimed: AtomicBool,
    touched: AtomicBool,
    fallbacks: AtomicU64,
    returns: Returns,
    /// Only for the thread whose `SERVING` is this arena.
    heap: UnsafeCell<Heap>,
}

struct Heap {
    tlsf: rlsf::Tlsf<'static, u32, u32, 28, 32>,
    /// Returned blocks that were taken off the shared list and are not yet freed.
    returned: *mut Returned,
    /// About how many bytes are taken by the blocks that are not yet freed.
    used: usize,
}

/// A block's size with its header, which is rounded as `rlsf` rounds it.
fn footprint(layout: Layout) -> usize {
    (layout.size() + layout.align().max(rlsf::GRANULARITY / 2)).next_multiple_of(rlsf::GRANULARITY)
}

impl Heap {
    fn allocate(&mut self, layout: Layout) -> Option<NonNull<u8>> {
        self.tlsf.allocate(layout).inspect(|_| self.used += footprint(layout))
    }

    /// # Safety
    /// `block` was allocated here with `layout`, and the caller gives it up.
    unsafe fn free(&mut self, block: NonNull<u8>, layout: Layout) {
        self.used -= footprint(layout);
        // SAFETY: as the caller promises.
        unsafe { self.tlsf.deallocate(block, layout.align()) };
    }
}

/// What a block holds while it travels home. [`padded`] makes room for it.
struct Returned {
    next: *mut Returned,
    /// The size, above eight bits that hold the alignment's logarithm.
    layout: u64,
}

struct Returns(AtomicPtr<Returned>);

fn padded(layout: Layout) -> Layout {
    Layout::from_size_align(layout.size().max(size_of::<Returned>()), layout.align())
        .unwrap_or(layout)
}

impl Returns {
    /// # Safety
    /// `block` was allocated with the padded `layout`, and the caller gives it up.
    unsafe fn push(&self, block: *mut u8, layout: Layout) {
        let layout = (layout.size() as u64) << 8 | u64::from(layout.align().trailing_zeros());
        let _ = self.0.fetch_update(Release, Relaxed, |next| {
            // SAFETY: the block is large enough, and unpublished until the exchange succeeds.
            unsafe { block.cast::<Returned>().write_unaligned(Returned { next, layout }) };
            Some(block.cast())
        });
    }

    fn take(&self) -> *mut Returned {
        if self.0.load(Relaxed).is_null() {
            return ptr::null_mut();
        }
        self.0.swap(ptr::null_mut(), Acquire)
    }
}

/// Unlinks the first block of a chain.
///
/// # Safety
/// `chain` came from [`Returns::take`], and the caller alone holds it.
unsafe fn pop(chain: &mut *mut Returned) -> Option<(NonNull<u8>, Layout)> {
    let block = NonNull::new(*chain)?;
    // SAFETY: `Returns::push` wrote this header, from a valid layout.
    unsafe {
        let Returned { next, layout } = block.read_unaligned();
        *chain = next;
        let (size, align) = ((layout >> 8) as usize, 1 << (layout & 0xff));
        Some((block.cast(), Layout::from_size_align_unchecked(size, align)))
    }
}

fn free_system_returns() {
    let mut chain = SYSTEM_RETURNS.take();
    // SAFETY: the chain was just taken, and holds system blocks with their layouts.
    unsafe {
        while let Some((block, layout)) = pop(&mut chain) {
            System.dealloc(block.as_ptr(), layout);
        }
    }
}

fn arenas() -> impl Iterator<Item = &'static Arena> {
    // SAFETY: a published arena is never freed, and its `heap` is not touched through this.
    ARENAS.iter().map_while(|arena| unsafe { arena.load(Acquire).as_ref() })
}

fn home_of(block: *mut u8) -> Option<&'static Arena> {
    arenas().find(|arena| block.addr().wrapping_sub(arena.start.addr()) < arena.size)
}

impl Arena {
    fn reserve(size: usize) -> Option<&'static Self> {
        if arenas().count() == ARENA_LIMIT {
            return None;
        }
        let layout = Layout::from_size_align(size.max(PAGE), PAGE).ok()?;
        // SAFETY: the layout is not empty.
        let start = NonNull::new(unsafe { System.alloc(layout) })?;
        let mut heap = Heap { tlsf: rlsf::Tlsf::new(), returned: ptr::null_mut(), used: 0 };
        // SAFETY: the memory is this heap's alone, for ever.
        unsafe {
            heap.tlsf.insert_free_block_ptr(NonNull::slice_from_raw_parts(start, layout.size()))
        };
        let arena: &'static Self = Box::leak(Box::new(Self {
            start: start.as_ptr(),
            size: layout.size(),
            claimed: AtomicBool::new(true),
            touched: AtomicBool::new(false),
            fallbacks: AtomicU64::new(0),
            returns: Returns(AtomicPtr::default()),
            heap: UnsafeCell::new(heap),
        }));
        let pointer = ptr::from_ref(arena).cast_mut();
        let publish = |slot: &AtomicPtr<Self>| {
            slot.compare_exchange(ptr::null_mut(), pointer, AcqRel, Acquire).is_ok()
        };
        ARENAS.iter().any(publish).then_some(arena)
    }

    /// # Safety
    /// This thread is serving from this arena.
    unsafe fn free_returns(&self, most: usize) {
        // SAFETY: the caller has the heap to itself, and the chain holds this heap's blocks.
        unsafe {
            let heap = &mut *self.heap.get();
            for _ in 0..most {
                if heap.returned.is_null() {
                    heap.returned = self.returns.take();
                }
                let Some((block, layout)) = pop(&mut heap.returned) else { return };
                heap.free(block, layout);
            }
        }
    }

    /// # Safety
    /// This thread is serving from this arena, and the layout is not empty.
    unsafe fn allocate(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller has the heap to itself; no borrow of it outlives a statement.
        unsafe {
            let block = (*self.heap.get()).allocate(layout).or_else(|| {
                self.free_returns(usize::MAX);
                (*self.heap.get()).allocate(layout)
            });
            let fall_back = || {
                self.fallbacks.fetch_add(1, Relaxed);
                System.alloc(layout)
            };
            block.map_or_else(fall_back, NonNull::as_ptr)
        }
    }
}

// SAFETY: every block is allocated with its padded layout by the system or by one arena, and is
// freed once, by that same allocator, with that same layout.
unsafe impl GlobalAlloc for RealTimeAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if let Some(lender) = Lender::borrowed() {
            // SAFETY: every block of a borrower is the lender's, and the caller vouches for the rest.
            return unsafe { (lender.alloc)(layout.size(), layout.align(), false) };
        }
        match SERVING.get() {
            // SAFETY: this thread is serving from the arena.
            Some(arena) => unsafe { arena.allocate(padded(layout)) },
            None => {
                USED.set(true);
                free_system_returns();
                // SAFETY: a padded layout is not empty.
                unsafe { System.alloc(padded(layout)) }
            }
        }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        if let Some(lender) = Lender::borrowed() {
            // SAFETY: every block of a borrower is the lender's, and the caller vouches for the rest.
            return unsafe { (lender.alloc)(layout.size(), layout.align(), true) };
        }
        // SAFETY: a padded layout is not empty, and a block that is not null has `layout`'s size.
        unsafe {
            if SERVING.get().is_none() {
                return System.alloc_zeroed(padded(layout));
            }
            let block = self.alloc(layout);
            if !block.is_null() {
                block.write_bytes(0, layout.size());
            }
            block
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if let Some(lender) = Lender::borrowed() {
            // SAFETY: every block of a borrower is the lender's, and the caller vouches for the rest.
            return unsafe { (lender.dealloc)(block, layout.size(), layout.align()) };
        }
        let layout = padded(layout);
        // SAFETY: the caller gives the block up, and each arm sends it to where it came from. The
        // heap is touched only by the thread that is serving from it.
        unsafe {
            match (home_of(block), SERVING.get()) {
                (Some(home), Some(serving)) if ptr::eq(home, serving) => {
                    (*home.heap.get()).free(NonNull::new_unchecked(block), layout);
                }
                (Some(home), _) => home.returns.push(block, layout),
                (None, Some(_)) => SYSTEM_RETURNS.push(block, layout),
                (None, None) => System.dealloc(block, layout),
            }
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if let Some(lender) = Lender::borrowed() {
            // SAFETY: every block of a borrower is the lender's, and the caller vouches for the rest.
            return unsafe { (lender.realloc)(block, layout.size(), layout.align(), size) };
        }
        // SAFETY: the caller vouches for the block, its layout and the new size.
        unsafe {
            let resized = Layout::from_size_align_unchecked(size, layout.align());
            if SERVING.get().is_none() && home_of(block).is_none() {
                return System.realloc(block, padded(layout), padded(resized).size());
            }
            let moved = self.alloc(resized);
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, layout.size().min(size));
                self.dealloc(block, layout);
            }
            moved
        }
    }
}

/// One engine's claim on an arena of real-time memory.
pub struct Pool(&'static Arena);

// SAFETY: the arena's heap is used only inside `serve`, which needs the one `Pool` exclusively.
unsafe impl Send for Pool {}

impl Pool {
    /// Reserves `bytes`. There is no pool if [`RealTimeAllocator`] is not the global allocator, if
    /// the memory is refused, or if 64 engines have one already.
    pub fn reserve(bytes: usize) -> Option<Self> {
        drop(std::hint::black_box(Box::new(0u8)));
        if !USED.get() {
            return None;
        }
        let fits = |arena: &Arena| arena.size == bytes.max(PAGE);
        let reused = arenas().find(|arena| fits(arena) && !arena.claimed.swap(true, Acquire));
        let arena = reused.or_else(|| Arena::reserve(bytes))?;
        arena.fallbacks.store(0, Relaxed);
        Some(Self(arena))
    }

    /// Touches every free page, so that using one later causes no page fault.
    pub fn touch(&mut self) {
        if self.0.touched.swap(true, Relaxed) {
            return;
        }
        // SAFETY: `&mut self` shows that no thread is serving. Each write is inside a block that was
        // just allocated, and each block is freed once, with its alignment.
        unsafe {
            let tlsf = &mut (*self.0.heap.get()).tlsf;
            let mut blocks = Vec::new();
            for size in [256 * PAGE, PAGE] {
                let layout = Layout::from_size_align_unchecked(size, 1);
                while let Some(block) = tlsf.allocate(layout) {
                    (0..size).step_by(PAGE).for_each(|at| block.add(at).write_volatile(0));
                    blocks.push(block);
                }
            }
            blocks.into_iter().for_each(|block| tlsf.deallocate(block, 1));
        }
    }

    /// Runs `cycle` with this thread's allocations served from the pool.
    pub fn serve<R>(&mut self, cycle: impl FnOnce() -> R) -> R {
        struct Restore(Option<&'static Arena>);
        impl Drop for Restore {
            fn drop(&mut self) {
                SERVING.set(self.0);
            }
        }
        let _restore = Restore(SERVING.replace(Some(self.0)));
        // SAFETY: this thread is now serving from the arena.
        unsafe { self.0.free_returns(RETURNS_PER_CYCLE) };
        cycle()
    }

    /// How many times the pool was too full, and the system allocator was called instead.
    pub fn fallbacks(&self) -> u64 {
        self.0.fallbacks.load(Relaxed)
    }

    /// How many bytes are free and in use in the pool that this thread is served from, if there is one.
    pub fn free_and_used() -> Option<(usize, usize)> {
        // SAFETY: this thread is serving from the arena.
        let used = |arena: &Arena| unsafe { (*arena.heap.get()).used };
        SERVING.get().map(|arena| (arena.size - used(arena), used(arena)))
    }

    /// Frees the system blocks that real-time threads have let go. Any ordinary allocation does this
    /// too; a host that may go long without one calls it now and then.
    pub fn tidy() {
        if SERVING.get().is_none() {
            free_system_returns();
        }
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.0.claimed.store(false, Release);
    }
}
