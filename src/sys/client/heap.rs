//! Follows the C library's heap, through hooks that take the place of the allocator's functions in each module's
//! imports.
//!
//! Some calls go round the hooks, such as the loader's own and those through `dlsym`. So a block is believed only while
//! its header is as it was, and counts as freed only while it is held back here, when nothing else can have its memory.

use super::{Fault, Witness};
use crate::sys::arch::{self, Registers};
use crate::sys::{KeptErrno, lock, memory, unwind};
use libc::{c_int, c_void};
use std::collections::{BTreeMap, VecDeque};
use std::ffi::CStr;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// A block under this size lies in at most two stretches of this size, and is kept in the shard of the first.
const STRETCH: usize = 64 << 10;
const SHARDS: usize = 16;
/// The freed memory that each shard of small blocks holds back, and that the one of large blocks does.
const HELD_SMALL: usize = 1 << 20;
const HELD_LARGE: usize = 48 << 20;
/// Smaller blocks are most of all blocks and seldom go to GL, so they get no stack and are not held back.
const SMALLEST_TRACED: usize = 32;
const DEPTH: usize = 10;

/// Return addresses, with zeros after the last.
pub type Trace = Option<Box<[usize; DEPTH]>>;

#[derive(Clone)]
pub struct Block {
    pub start: usize,
    pub size: usize,
    pub allocated: Trace,
    /// Set once it is freed.
    pub freed: Trace,
    chunk: usize,
}

struct Shard {
    blocks: BTreeMap<usize, Block>,
    /// The freed blocks, oldest first, and the sum of their chunks.
    held: VecDeque<usize>,
    held_bytes: usize,
}

/// The last is for large blocks.
static SHARD: [Mutex<Shard>; SHARDS + 1] =
    [const { Mutex::new(Shard { blocks: BTreeMap::new(), held: VecDeque::new(), held_bytes: 0 }) }; SHARDS + 1];
static FOLLOWED: AtomicBool = AtomicBool::new(false);

unsafe extern "C" {
    fn __libc_malloc(size: usize) -> *mut c_void;
    fn __libc_calloc(count: usize, size: usize) -> *mut c_void;
    fn __libc_realloc(block: *mut c_void, size: usize) -> *mut c_void;
    fn __libc_memalign(alignment: usize, size: usize) -> *mut c_void;
    fn __libc_free(block: *mut c_void);
}

pub fn is_followed() -> bool {
    FOLLOWED.load(Relaxed)
}

/// Starts to follow the calls that come through the hooks.
pub fn follow() {
    /// Another thread of the parent may have held a shard's lock.
    extern "C" fn stop_in_child() {
        FOLLOWED.store(false, Relaxed);
    }
    // SAFETY: the handler stays loaded, since the library is never unloaded.
    unsafe { libc::pthread_atfork(None, None, Some(stop_in_child)) };
    FOLLOWED.store(true, Relaxed);
}

/// The size that the allocator keeps just before a block, without its flags.
///
/// # Safety
/// That word must be readable.
unsafe fn chunk_of(start: usize) -> usize {
    // SAFETY: passed on to the caller.
    unsafe { (start as *const usize).sub(1).read_volatile() & !7 }
}

fn shard_number(start: usize, chunk: usize) -> usize {
    if chunk >= STRETCH { SHARDS } else { start / STRETCH % SHARDS }
}

/// The stack of the hook that this is inlined into, from its caller outwards.
#[inline(always)]
fn trace(size: usize) -> Trace {
    fn from(here: Registers) -> Trace {
        let (mut all, mut frames) = ([0; DEPTH + 1], Box::new([0; DEPTH]));
        let found = &unwind::walk(here, &mut all, unwind::Effort::Bounded)[1..];
        frames[..found.len()].copy_from_slice(found);
        Some(frames)
    }
    if size < SMALLEST_TRACED { None } else { from(arch::registers_here()) }
}

/// Records what the allocator has just returned.
#[inline(always)]
fn allocated(block: *mut c_void, size: usize) -> *mut c_void {
    if !block.is_null() && is_followed() {
        let (_errno, start) = (KeptErrno::new(), block as usize);
        // SAFETY: it is a block.
        let record = Block { start, size, allocated: trace(size), freed: None, chunk: unsafe { chunk_of(start) } };
        lock(&SHARD[shard_number(start, record.chunk)]).blocks.insert(start, record);
    }
    block
}

impl Shard {
    /// Forgets a block, and gives it to the allocator if it was being held back.
    fn forget(&mut self, start: usize) -> Option<Block> {
        let block = self.blocks.remove(&start)?;
        if block.freed.is_some() {
            self.held.remove(self.held.iter().position(|&held| held == start)?);
            self.held_bytes -= block.chunk;
            // SAFETY: the program has freed it, and the allocator has not had it yet.
            unsafe { __libc_free(start as *mut c_void) };
        }
        Some(block)
    }

    fn hold(&mut self, block: Block, limit: usize) {
        self.held_bytes += block.chunk;
        self.held.push_back(block.start);
        self.blocks.insert(block.start, block);
        while self.held_bytes > limit
            && let Some(&oldest) = self.held.front()
            && self.forget(oldest).is_some()
        {}
    }
}

/// Takes a block out of its shard, and returns it if it was alive. One that was freed already goes to the allocator
/// now, which will then see the second free as it would have.
///
/// # Safety
/// `block` must be what the program takes for a block.
unsafe fn take(block: *mut c_void) -> Option<Block> {
    if block.is_null() || !is_followed() {
        return None;
    }
    // SAFETY: the allocator would read it too.
    let (_errno, chunk) = (KeptErrno::new(), unsafe { chunk_of(block as usize) });
    let record = lock(&SHARD[shard_number(block as usize, chunk)]).forget(block as usize);
    record.filter(|record| record.freed.is_none() && record.chunk == chunk)
}

/// # Safety
/// `record` must be what `take` returned for `block`.
#[inline(always)]
unsafe fn release(block: *mut c_void, record: Option<Block>) {
    let _errno = KeptErrno::new();
    match record.filter(|record| (SMALLEST_TRACED..HELD_LARGE).contains(&record.size)) {
        Some(record) => {
            let (number, freed) = (shard_number(record.start, record.chunk), trace(record.size));
            lock(&SHARD[number])
                .hold(Block { freed, ..record }, if number == SHARDS { HELD_LARGE } else { HELD_SMALL });
        }
        // SAFETY: the program's own call.
        None => unsafe { __libc_free(block) },
    }
}

unsafe extern "C" fn malloc(size: usize) -> *mut c_void {
    // SAFETY: the program's own call.
    allocated(unsafe { __libc_malloc(size) }, size)
}

unsafe extern "C" fn calloc(count: usize, size: usize) -> *mut c_void {
    // SAFETY: the program's own call.
    allocated(unsafe { __libc_calloc(count, size) }, count.wrapping_mul(size))
}

unsafe extern "C" fn memalign(alignment: usize, size: usize) -> *mut c_void {
    // SAFETY: the program's own call.
    allocated(unsafe { __libc_memalign(alignment, size) }, size)
}

unsafe extern "C" fn aligned_alloc(alignment: usize, size: usize) -> *mut c_void {
    // SAFETY: the program's own call.
    allocated(unsafe { libc::aligned_alloc(alignment, size) }, size)
}

unsafe extern "C" fn posix_memalign(block: *mut *mut c_void, alignment: usize, size: usize) -> c_int {
    // SAFETY: the program's own call, which on success has written the block.
    unsafe {
        let error = libc::posix_memalign(block, alignment, size);
        if error == 0 {
            allocated(*block, size);
        }
        error
    }
}

unsafe extern "C" fn free(block: *mut c_void) {
    // SAFETY: the program's own call.
    unsafe { release(block, take(block)) }
}

/// A block that grows by half or more is moved, so that the old one can be held back. That costs no more than a
/// constant for each byte.
unsafe extern "C" fn realloc(block: *mut c_void, size: usize) -> *mut c_void {
    // SAFETY: the program's own call. The new block is at least as large as all that can be used of the old one.
    unsafe {
        let record = take(block);
        let moves = record.as_ref().is_some_and(|old| {
            old.size < HELD_LARGE / 4 && size >= old.chunk.min(old.size + 32).max(old.size + old.size / 2)
        });
        let new = if moves { __libc_malloc(size) } else { __libc_realloc(block, size) };
        if new.is_null() && size > 0 {
            if let Some(record) = record {
                lock(&SHARD[shard_number(record.start, record.chunk)]).blocks.insert(record.start, record);
            }
        } else if moves {
            new.copy_from_nonoverlapping(block, libc::malloc_usable_size(block).min(size));
            release(block, record);
        }
        allocated(new, size)
    }
}

/// A program that asks how much it can use may use that much.
unsafe extern "C" fn malloc_usable_size(block: *mut c_void) -> usize {
    // SAFETY: the program's own call.
    let size = unsafe { libc::malloc_usable_size(block) };
    if size > 0 && is_followed() {
        // SAFETY: it is a block.
        let number = shard_number(block as usize, unsafe { chunk_of(block as usize) });
        if let Some(record) = lock(&SHARD[number]).blocks.get_mut(&(block as usize)) {
            record.size = size;
        }
    }
    size
}

/// The first letters of the names that have a hook.
pub const INITIALS: &[u8] = b"mcrfpa";

pub fn hook(name: &CStr) -> Option<usize> {
    Some(match name.to_bytes() {
        b"malloc" => malloc as *const (),
        b"calloc" => calloc as *const (),
        b"realloc" => realloc as *const (),
        b"free" => free as *const (),
        b"memalign" => memalign as *const (),
        b"aligned_alloc" => aligned_alloc as *const (),
        b"posix_memalign" => posix_memalign as *const (),
        b"malloc_usable_size" => malloc_usable_size as *const (),
        _ => return None,
    } as usize)
}

fn block_at(address: usize) -> Option<Block> {
    let numbers = [shard_number(address, 0), shard_number(address.saturating_sub(STRETCH), 0), SHARDS];
    numbers.into_iter().find_map(|number| {
        let shard = lock(&SHARD[number]);
        let (_, block) = shard.blocks.range(..=address).next_back()?;
        (address - block.start < block.size).then(|| block.clone())
    })
}

pub(super) fn fault_in(range: &Range<usize>) -> Option<Fault> {
    let block = if is_followed() { block_at(range.start)? } else { return None };
    let (is_stale, end) = (block.freed.is_some(), block.start + block.size);
    // SAFETY: it has just been found readable.
    let is_intact = || memory::is_readable(block.start as u64 - 8) && unsafe { chunk_of(block.start) } == block.chunk;
    let at = if is_stale { range.start } else { end };
    (is_stale || range.end > end && is_intact()).then_some(Fault { at, is_stale, witness: Witness::Heap(block) })
}
