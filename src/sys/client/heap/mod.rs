//! Follows the C library's heap, through hooks that take the place of the allocator's functions in each module's imports.
//!
//! Some calls go round the hooks, such as the loader's own and those through `dlsym`. So a block is believed only while
//! its header is as it was, and counts as freed only while it is held back here, when nothing else can have its memory.

mod hooks;
mod traces;

pub use hooks::{INITIALS, hook};
pub use traces::{Role, Trace, end_frame, give_role};

use super::{Fault, Witness};
use crate::limits;
use crate::sys::{lock, memory, unwind};
use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard};

/// A block under this size lies in at most two stretches of this size, and is kept in the shard of the first.
const STRETCH: usize = 64 << 10;
const SHARDS: usize = 16;
/// The freed memory that each shard of small blocks holds back, and that the one of large blocks does.
const HELD_SMALL: usize = limits::FREED_BYTES.value / 4 / SHARDS;
const HELD_LARGE: usize = limits::FREED_BYTES.value / 4 * 3;

#[derive(Clone)]
pub struct Block {
    pub start: usize,
    pub size: usize,
    pub allocated: Trace,
    pub freed: Option<Trace>,
    chunk: usize,
}

struct Shard {
    blocks: BTreeMap<usize, Block>,
    /// The freed blocks, oldest first, and the memory that they take.
    held: VecDeque<usize>,
    held_bytes: usize,
}

/// The last is for large blocks.
static SHARD: [Mutex<Shard>; SHARDS + 1] =
    [const { Mutex::new(Shard { blocks: BTreeMap::new(), held: VecDeque::new(), held_bytes: 0 }) }; SHARDS + 1];
/// No block has lain outside these, which spares a program's static data and its first stack a search.
static LOWEST: AtomicUsize = AtomicUsize::new(usize::MAX);
static HIGHEST: AtomicUsize = AtomicUsize::new(0);
static FOLLOWED: AtomicBool = AtomicBool::new(false);
static MAY_FREE_UNSEEN: AtomicBool = AtomicBool::new(false);
/// Some block has been given to GL. Until then, no freed one is likely to be.
static IS_ASKED_ABOUT: AtomicBool = AtomicBool::new(false);

pub fn is_followed() -> bool {
    FOLLOWED.load(Relaxed)
}

/// Starts to follow the calls that come through the hooks.
pub fn follow() {
    unwind::prepare_bounded_walks();
    FOLLOWED.store(true, Relaxed);
}

/// For a forked child, since another thread of its parent may have held a shard's lock.
pub fn stop_following() {
    FOLLOWED.store(false, Relaxed);
}

/// The program may have the C library's own `free`. A block may then have been replaced by one of another size with the
/// same header.
pub fn expect_unseen_frees() {
    MAY_FREE_UNSEEN.store(true, Relaxed);
}

/// The size that the allocator keeps just before a block, without its flags.
///
/// # Safety
/// That word must be readable.
unsafe fn chunk_of(start: usize) -> usize {
    // SAFETY: the caller promises that.
    unsafe { (start as *const usize).sub(1).read_volatile() & !7 }
}

fn shard_of(start: usize, chunk: usize) -> MutexGuard<'static, Shard> {
    lock(&SHARD[if chunk >= STRETCH { SHARDS } else { start / STRETCH % SHARDS }])
}

fn add_block(block: Block) {
    let end = block.start + block.size;
    if block.start < LOWEST.load(Relaxed) || end > HIGHEST.load(Relaxed) {
        LOWEST.fetch_min(block.start, Relaxed);
        HIGHEST.fetch_max(end, Relaxed);
    }
    shard_of(block.start, block.chunk).blocks.insert(block.start, block);
}

impl Block {
    fn footprint(&self) -> usize {
        self.chunk + 2 * size_of::<Self>()
    }

    fn end(&self) -> usize {
        self.start
            + if MAY_FREE_UNSEEN.load(Relaxed) { self.size.max(self.chunk - size_of::<usize>()) } else { self.size }
    }
}

impl Shard {
    /// Forgets a block, and gives it to the allocator if it was being held back.
    fn forget(&mut self, start: usize) -> Option<Block> {
        let block = self.blocks.remove(&start)?;
        if block.freed.is_some() {
            self.held.remove(self.held.iter().position(|&held| held == start)?);
            self.held_bytes -= block.footprint();
            // SAFETY: the program has freed it.
            unsafe { hooks::__libc_free(start as *mut _) };
        }
        Some(block)
    }

    /// Keeps a block that the program frees from the allocator. Returns false if the allocator is to have it.
    fn hold(&mut self, start: usize, chunk: usize, trace: impl FnOnce(&Trace) -> Trace) -> bool {
        let Some(block) = self.blocks.get_mut(&start) else { return false };
        // One that was freed already goes to the allocator now, which will then see the second free as it would have.
        if block.freed.is_some() || block.chunk != chunk || chunk >= HELD_LARGE {
            self.forget(start);
            return false;
        }
        block.freed = Some(trace(&block.allocated));
        self.held_bytes += block.footprint();
        self.held.push_back(start);
        let most = if chunk >= STRETCH { HELD_LARGE } else { HELD_SMALL };
        while self.held_bytes > most
            && let Some(&oldest) = self.held.front()
            && self.forget(oldest).is_some()
        {
            if IS_ASKED_ABOUT.load(Relaxed) {
                limits::FREED_BYTES.reach();
            }
        }
        true
    }
}

fn block_at(address: usize) -> Option<Block> {
    if !(LOWEST.load(Relaxed)..HIGHEST.load(Relaxed)).contains(&address) {
        return None;
    }
    [(address, 0), (address.saturating_sub(STRETCH), 0), (address, STRETCH)].into_iter().find_map(|(start, chunk)| {
        let shard = shard_of(start, chunk);
        let (_, block) = shard.blocks.range(..=address).next_back()?;
        if address - block.start >= block.size {
            return None;
        }
        if !IS_ASKED_ABOUT.load(Relaxed) {
            IS_ASKED_ABOUT.store(true, Relaxed);
        }
        traces::keep_whole_stacks(&block.allocated, block.size);
        Some(block.clone())
    })
}

pub(super) fn fault_in(range: &Range<usize>) -> Option<Fault> {
    let block = if is_followed() { block_at(range.start)? } else { return None };
    let is_stale = block.freed.is_some();
    // SAFETY: the header has just been found readable.
    let is_intact = || memory::is_readable(block.start as u64 - 8) && unsafe { chunk_of(block.start) } == block.chunk;
    let at = if is_stale { range.start } else { block.start + block.size };
    (is_stale || range.end > block.end() && is_intact()).then_some(Fault {
        at,
        is_stale,
        witness: Witness::Heap(block),
    })
}
