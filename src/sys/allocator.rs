//! Bindery's own memory. Each block comes from the C library and goes back to it, but small ones are fetched in runs.
//!
//! Taken one by one, our record of each object would lie between the driver's. That spreads both over more pages, and changes
//! the distance from one of the driver's objects to the next, which can crowd them all into a few sets of the cache.

use super::{SpinGuard, SpinLock, thread};
use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::NonNull;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

/// In bytes, as are the next three.
const LARGEST_BLOCK: usize = 16 << 10;
const LARGEST_RUN: usize = 64 << 10;
const USUAL_ALIGNMENT: usize = 16;
const CACHE_LINE: usize = 64;
const MOST_IN_A_RUN: usize = 128;
/// For each of the two alignments.
const SIZES: usize = 64;

/// Blocks of one layout.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
struct Class {
    number: usize,
    layout: Layout,
}

impl Class {
    /// Sizes go up in steps of 16 bytes, and from 256 on in eight steps to each doubling.
    #[inline]
    fn of(wanted: Layout) -> Option<Self> {
        if wanted.size() > LARGEST_BLOCK || wanted.align() > CACHE_LINE {
            return None;
        }
        let last_byte = wanted.size().saturating_sub(1);
        let doublings = (last_byte | 0x80).ilog2() as usize - 7;
        let (step, steps) = (16 << doublings, last_byte >> 4 >> doublings);
        let (alignment, first) =
            if wanted.align() > USUAL_ALIGNMENT { (CACHE_LINE, SIZES) } else { (USUAL_ALIGNMENT, 0) };
        let layout = Layout::from_size_align((steps + 1) * step, alignment).ok()?;
        Some(Self { number: first + 8 * doublings + steps, layout })
    }
}

/// A block that is not in use.
struct Spare {
    next: Option<NonNull<Spare>>,
}

/// The spare blocks of one class. It never has more than a run of them.
struct Stock {
    first: Option<NonNull<Spare>>,
    count: u32,
    /// Each run is twice as long as the last, so a class that is seldom wanted wastes little.
    run: u32,
}

// SAFETY: the blocks are the stock's own.
unsafe impl Send for Stock {}

impl Stock {
    const EMPTY: Self = Self { first: None, count: 0, run: 0 };

    /// Null when memory has run out.
    #[inline]
    fn take(&mut self, class: Class) -> *mut u8 {
        if self.first.is_none() {
            self.fetch_run(class);
        }
        let Some(block) = self.first else { return std::ptr::null_mut() };
        // SAFETY: every block in the list holds a `Spare`.
        self.first = unsafe { block.read().next };
        self.count -= 1;
        block.as_ptr().cast()
    }

    /// Lists the blocks in the order that they came in, which as a rule is that of their addresses.
    #[cold]
    fn fetch_run(&mut self, class: Class) {
        self.run = (self.run * 2).clamp(1, MOST_IN_A_RUN.min(LARGEST_RUN / class.layout.size()) as u32);
        let mut end = &mut self.first;
        for _ in 0..self.run {
            // SAFETY: no class has a size of 0.
            let Some(mut block) = NonNull::new(unsafe { System.alloc(class.layout) }.cast::<Spare>()) else { return };
            *end = Some(block);
            // SAFETY: the block is ours, and any block has the room and the alignment.
            end = unsafe {
                block.write(Spare { next: None });
                &mut block.as_mut().next
            };
            self.count += 1;
        }
    }

    /// Returns false if it has enough.
    ///
    /// # Safety
    /// The block must be of the stock's class, and no longer in use.
    #[inline]
    unsafe fn keep(&mut self, block: *mut u8) -> bool {
        if self.count >= self.run {
            return false;
        }
        // SAFETY: passed on to the caller.
        unsafe { block.cast::<Spare>().write(Spare { next: self.first }) };
        (self.first, self.count) = (NonNull::new(block.cast()), self.count + 1);
        true
    }
}

#[repr(align(64))]
struct Store(SpinLock<[Stock; 2 * SIZES]>);

/// Threads are given these in turn, so that what two of them write seldom shares a cache line.
static STORES: [Store; 8] = [const { Store(SpinLock::new([Stock::EMPTY; 2 * SIZES])) }; 8];

/// It never waits, since the lock's holder may have been left behind by a fork.
#[inline]
fn own_store() -> Option<SpinGuard<'static, [Stock; 2 * SIZES]>> {
    static THREADS: AtomicUsize = AtomicUsize::new(0);
    let store = &thread::machine().store;
    if store.get() == 0 {
        store.set((THREADS.fetch_add(1, Relaxed) % STORES.len() + 1) as u8);
    }
    STORES[usize::from(store.get()) - 1].0.try_lock()
}

struct InRuns;

#[global_allocator]
static ALLOCATOR: InRuns = InRuns;

// SAFETY: each block is the system's, with the layout of its class if it has one, and has one owner at a time.
unsafe impl GlobalAlloc for InRuns {
    #[inline(never)]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let class = Class::of(layout);
        if let Some(class) = class
            && let Some(mut store) = own_store()
        {
            return store[class.number].take(class);
        }
        // SAFETY: the size is not 0.
        unsafe { System.alloc(class.map_or(layout, |class| class.layout)) }
    }

    #[inline(never)]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        let class = Class::of(layout);
        if let Some(class) = class
            && let Some(mut store) = own_store()
            // SAFETY: the caller had the block for this layout.
            && unsafe { store[class.number].keep(block) }
        {
            return;
        }
        // SAFETY: the system gave the block for this layout.
        unsafe { System.dealloc(block, class.map_or(layout, |class| class.layout)) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the size is not 0.
        unsafe { System.alloc_zeroed(Class::of(layout).map_or(layout, |class| class.layout)) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller vouches for the size.
        let wanted = unsafe { Layout::from_size_align_unchecked(size, layout.align()) };
        match (Class::of(layout), Class::of(wanted)) {
            // SAFETY: the system gave the block for this layout.
            (None, None) => unsafe { System.realloc(block, layout, size) },
            (old, new) if old == new => block,
            // SAFETY: the two blocks are apart, and both have the bytes that are copied.
            _ => unsafe {
                let moved = self.alloc(wanted);
                if !moved.is_null() {
                    moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                    self.dealloc(block, layout);
                }
                moved
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{CACHE_LINE, Class, LARGEST_BLOCK, LARGEST_RUN, SIZES, Stock};
    use std::alloc::{GlobalAlloc, Layout, System};

    fn class(size: usize, alignment: usize) -> Option<Class> {
        Class::of(Layout::from_size_align(size, alignment).unwrap())
    }

    #[test]
    fn each_class_has_one_layout_which_holds_all_that_it_is_given_for_and_wastes_little() {
        let mut layouts = [None; 2 * SIZES];
        for alignment in [1, 8, 16, 32, CACHE_LINE] {
            for size in 1..=LARGEST_BLOCK {
                let Class { number, layout } = class(size, alignment).unwrap();
                assert!((size..=size + (size / 8).max(15)).contains(&layout.size()) && layout.align() >= alignment);
                assert_eq!(*layouts[number].get_or_insert(layout), layout);
            }
        }
        assert_eq!((class(LARGEST_BLOCK + 1, 1), class(128, 128)), (None, None));
    }

    #[test]
    fn a_stock_goes_to_the_system_once_for_each_run_and_keeps_no_more_than_one() {
        let (class, mut stock, mut runs) = (class(2048, 8).unwrap(), Stock::EMPTY, Vec::new());
        let mut take = || {
            let is_empty = stock.count == 0;
            let block = stock.take(class);
            if is_empty {
                runs.push(stock.count + 1);
            }
            block
        };
        let blocks: Vec<_> = (0..127).map(|_| take()).collect();
        assert_eq!(runs, [1, 2, 4, 8, 16, 32, 32, 32]);
        // SAFETY: the blocks are of the class, and unused.
        let (kept, refused): (Vec<_>, Vec<_>) = blocks.into_iter().partition(|&block| unsafe { stock.keep(block) });
        assert_eq!(kept.len(), LARGEST_RUN / 2048);
        for block in kept.into_iter().rev() {
            assert_eq!(stock.take(class), block);
        }
        for block in refused {
            // SAFETY: the system gave it for this layout.
            unsafe { System.dealloc(block, class.layout) };
        }
    }

    #[test]
    fn a_vector_keeps_its_bytes_as_it_grows_and_shrinks_through_every_class_and_beyond() {
        let (mut bytes, byte) = (Vec::new(), |at: usize| (at % 251) as u8);
        for length in (0..3 * LARGEST_BLOCK).step_by(97).chain((0..3 * LARGEST_BLOCK).step_by(89).rev()) {
            bytes.truncate(length);
            bytes.reserve_exact(length - bytes.len());
            bytes.extend((bytes.len()..length).map(byte));
            bytes.shrink_to_fit();
            assert!(bytes.iter().copied().eq((0..length).map(byte)));
        }
    }
}
