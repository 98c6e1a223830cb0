//! What takes the place of each of the allocator's functions. Each has the contract of the one that it stands for.

use super::{Block, HELD_LARGE, Trace, add_block, chunk_of, is_followed, shard_of};
use crate::sys::KeptErrno;
use crate::sys::arch::{self, Registers};
use std::ffi::{CStr, c_int, c_void};

unsafe extern "C" {
    fn __libc_malloc(size: usize) -> *mut c_void;
    fn __libc_calloc(count: usize, size: usize) -> *mut c_void;
    fn __libc_realloc(block: *mut c_void, size: usize) -> *mut c_void;
    fn __libc_memalign(alignment: usize, size: usize) -> *mut c_void;
    pub(super) fn __libc_free(block: *mut c_void);
}

/// Records what the allocator has just returned to the hook that this is inlined into.
#[inline(always)]
fn allocated(block: *mut c_void, size: usize) -> *mut c_void {
    #[inline(never)]
    fn record(start: usize, size: usize, hook: Registers) {
        let _errno = KeptErrno::new();
        let Some(allocated) = Trace::of_allocation(hook, size) else { return };
        // SAFETY: the allocator has just returned the block.
        let chunk = unsafe { chunk_of(start) };
        add_block(Block { start, size, allocated, freed: None, chunk });
    }

    if !block.is_null() && is_followed() {
        record(block as usize, size, arch::registers_here());
    }
    block
}

/// Frees a block for the hook that this is inlined into, or holds it back.
///
/// # Safety
/// `block` must be what the program takes for a block.
#[inline(always)]
unsafe fn release(block: *mut c_void) {
    let (_errno, hook) = (KeptErrno::new(), arch::registers_here());
    // SAFETY: the allocator would read the same header, and be given the same block.
    unsafe {
        let is_held = !block.is_null() && is_followed() && {
            let (start, chunk) = (block as usize, chunk_of(block as usize));
            shard_of(start, chunk).hold(start, chunk, |allocated| Trace::of_free(hook, allocated))
        };
        if !is_held {
            __libc_free(block);
        }
    }
}

/// Takes a block out of its shard, and returns it if it was alive.
///
/// # Safety
/// As for `release`.
unsafe fn take(block: *mut c_void) -> Option<Block> {
    if block.is_null() || !is_followed() {
        return None;
    }
    // SAFETY: the allocator would read the same header.
    let (_errno, chunk) = (KeptErrno::new(), unsafe { chunk_of(block as usize) });
    let record = shard_of(block as usize, chunk).forget(block as usize);
    record.filter(|record| record.freed.is_none() && record.chunk == chunk)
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
    unsafe { release(block) }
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
        let has_failed = new.is_null() && size > 0;
        if let Some(record) = record.filter(|_| moves || has_failed) {
            add_block(record);
        }
        if moves && !has_failed {
            new.copy_from_nonoverlapping(block, libc::malloc_usable_size(block).min(size));
            release(block);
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
        let mut shard = shard_of(block as usize, unsafe { chunk_of(block as usize) });
        if let Some(record) = shard.blocks.get_mut(&(block as usize)) {
            record.size = size;
        }
    }
    size
}

/// The first letters of the names that have a hook.
pub const INITIALS: &[u8] = b"mcrfpa_";

pub fn hook(name: &CStr) -> Option<usize> {
    Some(match name.to_bytes() {
        b"malloc" => malloc as *const (),
        b"calloc" => calloc as *const (),
        b"realloc" | b"__libc_realloc" => realloc as *const (),
        b"free" | b"__libc_free" => free as *const (),
        b"memalign" => memalign as *const (),
        b"aligned_alloc" => aligned_alloc as *const (),
        b"posix_memalign" => posix_memalign as *const (),
        b"malloc_usable_size" => malloc_usable_size as *const (),
        _ => return None,
    } as usize)
}
