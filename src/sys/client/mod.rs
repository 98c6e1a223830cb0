//! Whether a range of the program's memory is the program's to use: by its pages, by a sanitizer that the program runs
//! under, by its heap blocks, or by its variables. Memory of which nothing is known passes.

pub mod given;
pub mod heap;
pub mod pages;
pub mod pointer;
mod sanitizers;
pub mod variables;

use std::ops::Range;

/// What shows that memory is bad.
pub enum Witness {
    Pages,
    Sanitizer(&'static str),
    Heap(heap::Block),
    Variable(&'static variables::Variable),
    StackFrame,
}

pub struct Fault {
    /// The first bad byte.
    pub at: usize,
    /// The memory has been freed, rather than never having been part of the object.
    pub is_stale: bool,
    pub witness: Witness,
}

/// Whether more than pages is known, so that memory can go bad with no page changing.
#[inline]
pub fn is_watched_closely() -> bool {
    heap::is_followed() || sanitizers::is_present()
}

/// `range` is not empty.
pub fn fault_in(range: &Range<usize>, trust: pages::Trust) -> Option<Fault> {
    given::add(range);
    heap::fault_in(range)
        .or_else(|| sanitizers::fault_in(range))
        .or_else(|| variables::fault_in(range))
        .or_else(|| pages::fault_in(range, trust))
}

/// Whether `fault_in` would find nothing. It leaves `errno` as it is, and has no sanitizer print.
#[inline]
pub fn is_good(range: &Range<usize>) -> bool {
    if range.is_empty() {
        return false;
    }
    let _errno = super::KeptErrno::new();
    sanitizers::quietly(|| fault_in(range, pages::Trust::Lasting).is_none())
}

/// Hands `read` the bytes that a call gives GL by their address, unless something is known to be wrong with them.
#[inline]
pub fn with_good_bytes<T>(bytes: &Range<u64>, read: impl FnOnce(&[u8]) -> T) -> Option<T> {
    let range = super::bytes::span(bytes);
    let is_bad = if is_watched_closely() { !is_good(&range) } else { variables::is_overrun(&range) };
    if is_bad {
        return None;
    }
    pages::with_bytes(bytes.start, bytes.end - bytes.start, read)
}
