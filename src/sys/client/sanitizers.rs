//! Asks AddressSanitizer or Valgrind about memory. Neither sees all that a driver does: one is not compiled into it,
//! and the other not into the GPU.

use super::{Fault, Witness};
use crate::sys::{arch, modules};
use std::ops::Range;
use std::sync::OnceLock;

enum Sanitizer {
    Address { first_poisoned: usize, shadow_mapping: usize },
    Valgrind,
}

/// Valgrind's other tools know nothing about memory.
fn is_under_memcheck() -> bool {
    const MAKE_MEM_DEFINED: usize = 0x4d43_0002;
    let byte = 0u8;
    arch::is_under_valgrind() && arch::valgrind_request(MAKE_MEM_DEFINED, [&raw const byte as usize, 1]) != 0
}

#[inline]
fn find() -> &'static Option<Sanitizer> {
    static FOUND: OnceLock<Option<Sanitizer>> = OnceLock::new();
    let function = |name| modules::from_the_start().find_map(|module| module.dynamic().function(name));
    FOUND.get_or_init(|| match (function(c"__asan_region_is_poisoned"), function(c"__asan_get_shadow_mapping")) {
        (Some(first_poisoned), Some(shadow_mapping)) => Some(Sanitizer::Address { first_poisoned, shadow_mapping }),
        _ => is_under_memcheck().then_some(Sanitizer::Valgrind),
    })
}

#[inline]
pub(super) fn is_present() -> bool {
    find().is_some()
}

/// Whether the mark that AddressSanitizer keeps for `address` is that of freed memory, or of a variable out of scope.
fn is_marked_stale(address: usize, shadow_mapping: usize) -> bool {
    const STALE: [u8; 3] = [0xfd, 0xf5, 0xf8];
    let (mut scale, mut offset) = (0usize, 0usize);
    // SAFETY: the function writes two words.
    unsafe { arch::call(shadow_mapping, &[&raw mut scale as usize, &raw mut offset as usize], &[]) };
    let mark = (address >> scale).wrapping_add(offset);
    // SAFETY: it has just been found readable.
    crate::sys::memory::is_readable(mark as u64) && STALE.contains(&unsafe { *(mark as *const u8) })
}

/// Memcheck prints its own account of bad memory too, with the block's stacks.
fn ask_valgrind(range: &Range<usize>) -> Option<usize> {
    const CHECK_MEM_IS_ADDRESSABLE: usize = 0x4d43_0004;
    Some(arch::valgrind_request(CHECK_MEM_IS_ADDRESSABLE, [range.start, range.len()])).filter(|&at| at != 0)
}

/// Runs `ask` with Memcheck's own accounts turned off.
#[inline]
pub(super) fn quietly<T>(ask: impl FnOnce() -> T) -> T {
    const CHANGE_ERR_DISABLEMENT: usize = 0x1801;
    if !matches!(find(), Some(Sanitizer::Valgrind)) {
        return ask();
    }
    arch::valgrind_request(CHANGE_ERR_DISABLEMENT, [1, 0]);
    let answer = ask();
    arch::valgrind_request(CHANGE_ERR_DISABLEMENT, [usize::MAX, 0]);
    answer
}

pub(super) fn fault_in(range: &Range<usize>) -> Option<Fault> {
    match *find().as_ref()? {
        Sanitizer::Address { first_poisoned, shadow_mapping } => {
            // SAFETY: the function takes an address and a size.
            let at = unsafe { arch::call(first_poisoned, &[range.start, range.len()], &[]) };
            let is_stale = at == range.start && is_marked_stale(at, shadow_mapping);
            (at != 0).then_some(Fault { at, is_stale, witness: Witness::Sanitizer("AddressSanitizer") })
        }
        Sanitizer::Valgrind => ask_valgrind(range).map(|at| Fault {
            at,
            is_stale: at == range.start,
            witness: Witness::Sanitizer("Valgrind"),
        }),
    }
}
