//! Finds the pages of a range that cannot be read. Asking takes a system call, so answers are kept for as long as they
//! are unlikely to change. An answer that is out of date can only hide a mistake.

use super::{Fault, Witness};
use crate::sys::memory::{self, PAGE};
use crate::sys::{KeptErrno, modules, signals};
use once_cell::race::OnceNonZeroUsize;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Of a longer range, this many pages are looked at, evenly spread.
const PROBES: usize = 64;

/// Which pages count as readable because they were before.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trust {
    Any,
    /// Those of the main heap, the program's own data and the stack. Any other may have been unmapped since.
    Lasting,
}

/// The numbers of pages that were readable. A page's low bits choose its row.
static SEEN: [AtomicUsize; 4096] = [const { AtomicUsize::new(0) }; 4096];

#[inline(always)]
fn was_readable(page: usize) -> bool {
    page != 0 && SEEN[page % SEEN.len()].load(Relaxed) == page
}

fn probe(page: usize) -> bool {
    let is_readable = memory::is_readable((page * PAGE) as u64);
    SEEN[page % SEEN.len()].store(if is_readable { page } else { 0 }, Relaxed);
    is_readable
}

fn is_lasting(address: usize) -> bool {
    static PROGRAM: OnceNonZeroUsize = OnceNonZeroUsize::new();
    let start = PROGRAM.get_or_init(|| {
        let program = modules::from_the_start().find(|module| module.is_program());
        program.and_then(|program| NonZeroUsize::new(program.span.start)).unwrap_or(NonZeroUsize::MAX)
    });
    // SAFETY: with 0 this only reads the end of the heap, which follows the program.
    let heap_end = unsafe { libc::sbrk(0) } as usize;
    (start.get()..heap_end).contains(&address)
        || ((&raw const address) as usize..memory::stack_top()).contains(&address)
}

/// Whether a range of at most a page was readable when last looked at. It calls nothing.
#[inline(always)]
pub fn is_small_and_known(start: usize, length: usize) -> bool {
    length.wrapping_sub(1) < PAGE && was_readable(start / PAGE) && was_readable(start.wrapping_add(length - 1) / PAGE)
}

/// The end of the lasting pages from `start` on that are known to be readable.
pub fn known_end(start: usize) -> usize {
    let pages = (start / PAGE..).take(PROBES).take_while(|&page| was_readable(page) && is_lasting(page * PAGE));
    pages.last().map_or(start, |page| (page + 1) * PAGE)
}

fn is_mapped(page: usize) -> bool {
    let _errno = KeptErrno::new();
    // SAFETY: with this flag, the kernel only looks the page up.
    unsafe { libc::msync((page * PAGE) as *mut _, PAGE, libc::MS_ASYNC) == 0 }
}

pub(super) fn fault_in(range: &Range<usize>, trust: Trust) -> Option<Fault> {
    let (first, last) = (range.start / PAGE, (range.end - 1) / PAGE);
    let is_good = |&page: &usize| {
        let is_trusted = trust == Trust::Any || page != first && page != last || is_lasting(page * PAGE);
        was_readable(page) && is_trusted || probe(page)
    };
    let step = (last - first) / PROBES + 1;
    let bad = (first..last).step_by(step).chain([last]).find(|page| !is_good(page))?;
    // Where the steps are long, this finds the edge between the last two.
    let (mut low, mut page) = (bad.saturating_sub(step - 1).max(first), bad);
    while low < page {
        let middle = low + (page - low) / 2;
        if probe(middle) { low = middle + 1 } else { page = middle }
    }
    // Collectors and emulators protect pages, and open them when the driver faults.
    if signals::program_handles_faults() && is_mapped(page) {
        return None;
    }
    let is_stale = page == first && range.start > u32::MAX as usize;
    Some(Fault { at: range.start.max(page * PAGE), is_stale, witness: Witness::Pages })
}
