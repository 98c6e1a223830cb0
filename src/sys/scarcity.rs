//! Keeps a lack of memory from ending the program. Whatever needs much asks first, and gives up its check if there is no
//! room. Small allocations cannot fail in Rust, so they fall back on a reserve.

use super::KeptErrno;
use crate::limits;
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::UnsafeCell;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::sync::atomic::{AtomicBool, AtomicU64};

const RESERVE_BYTES: usize = 16 << 20;
/// Less than this is not worth asking about.
const LITTLE: usize = 256 << 10;

/// Whether Bindery could take `bytes`, and leave the program as many again and the limit's margin.
pub fn has_room_for(bytes: usize) -> bool {
    let _errno = KeptErrno::new();
    let wanted = bytes.saturating_mul(2).saturating_add(limits::SPARE_BYTES.value);
    bytes < LITTLE || memmap2::MmapOptions::new().len(wanted).no_reserve_swap().map_anon().is_ok()
}

/// `has_room_for`, where a check is given up otherwise.
pub fn can_spare(bytes: usize) -> bool {
    let has_room = has_room_for(bytes);
    if !has_room {
        limits::SPARE_BYTES.reach();
    }
    has_room
}

/// Its pages are not touched until they are needed. Blocks are cut off its start, and come back when all are free.
struct Reserve {
    bytes: UnsafeCell<[u8; RESERVE_BYTES]>,
    /// The number of blocks in the high half, and where the last ends in the low one.
    used: AtomicU64,
    is_low: AtomicBool,
}

// SAFETY: `used` gives each block to one owner.
unsafe impl Sync for Reserve {}

static RESERVE: Reserve =
    Reserve { bytes: UnsafeCell::new([0; _]), used: AtomicU64::new(0), is_low: AtomicBool::new(false) };

/// Whether half of the reserve has gone, so that Bindery has to stop following the program while it still can.
#[inline]
pub fn has_run_out() -> bool {
    RESERVE.is_low.load(Relaxed)
}

impl Reserve {
    const BLOCK: u64 = 1 << 32;

    fn holds(&self, block: *mut u8) -> bool {
        block.addr().wrapping_sub(self.bytes.get().addr()) < RESERVE_BYTES
    }

    #[cold]
    fn take(&self, layout: Layout) -> *mut u8 {
        let (base, mut start) = (self.bytes.get().cast::<u8>(), 0);
        let taken = self.used.fetch_update(AcqRel, Acquire, |used| {
            start = (base.addr() + (used % Self::BLOCK) as usize).next_multiple_of(layout.align()) - base.addr();
            let end = start.checked_add(layout.size()).filter(|&end| end <= RESERVE_BYTES)?;
            Some((used / Self::BLOCK + 1) * Self::BLOCK + end as u64)
        });
        if taken.is_err() {
            return std::ptr::null_mut();
        }
        self.is_low.fetch_or(start + layout.size() > RESERVE_BYTES / 2, Relaxed);
        base.wrapping_add(start)
    }

    #[cold]
    fn give_back(&self) {
        let one_fewer = |used| Some(if used < 2 * Self::BLOCK { 0 } else { used - Self::BLOCK });
        self.used.fetch_update(AcqRel, Acquire, one_fewer).ok();
    }
}

struct WithReserve;

#[global_allocator]
static ALLOCATOR: WithReserve = WithReserve;

// SAFETY: each block is the system's or the reserve's, and goes back to where it came from.
unsafe impl GlobalAlloc for WithReserve {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        let block = unsafe { System.alloc(layout) };
        if block.is_null() { RESERVE.take(layout) } else { block }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on, and a block that is not null has the layout's size.
        unsafe {
            let mut block = System.alloc_zeroed(layout);
            if block.is_null() {
                block = RESERVE.take(layout);
                if !block.is_null() {
                    block.write_bytes(0, layout.size());
                }
            }
            block
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if RESERVE.holds(block) {
            return RESERVE.give_back();
        }
        // SAFETY: it is the system's.
        unsafe { System.dealloc(block, layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promises are passed on, and a failed `realloc` leaves its block as it was.
        unsafe {
            let resized = if RESERVE.holds(block) { std::ptr::null_mut() } else { System.realloc(block, layout, size) };
            if !resized.is_null() {
                return resized;
            }
            let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, layout.size().min(size));
                self.dealloc(block, layout);
            }
            moved
        }
    }
}
