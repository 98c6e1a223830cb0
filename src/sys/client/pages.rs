//! Finds the pages of a range that cannot be read. Asking takes a system call, so answers are kept for as long as they
//! are unlikely to change. An answer that is out of date can only hide a mistake.

use super::{Fault, Witness};
use crate::limits;
use crate::sys::memory::{self, PAGE};
use crate::sys::{KeptErrno, modules, signals};
use once_cell::race::OnceNonZeroUsize;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Of a longer range, this many pages are looked at, evenly spread.
const PROBES: usize = limits::CLIENT_PAGES.value;

/// Which pages count as readable because they were before.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trust {
    Any,
    /// Those of the main heap, the program's own data and the stack, and those that have been looked at often in this
    /// frame. Any other may have been unmapped since.
    Lasting,
}

/// A page that may be unmapped is looked at this often in a frame, and then trusted for the rest of it.
const LOOKS: usize = limits::PAGE_CHECKS.value;

/// A page that was readable.
struct Seen {
    page: AtomicUsize,
    /// The frame in which it was last looked at, times `LOOKS + 1`, plus how often it was in that frame.
    looks: AtomicUsize,
}

/// A page's low bits choose its row.
static SEEN: [Seen; 4096] = [const { Seen { page: AtomicUsize::new(0), looks: AtomicUsize::new(0) } }; 4096];
static FRAME: AtomicUsize = AtomicUsize::new(0);

pub fn end_frame() {
    FRAME.fetch_add(1, Relaxed);
}

#[inline(always)]
fn was_readable(page: usize) -> bool {
    page != 0 && SEEN[page % SEEN.len()].page.load(Relaxed) == page
}

/// What `Seen::looks` is for a page that is trusted for the rest of this frame.
#[inline(always)]
fn enough_looks() -> usize {
    FRAME.load(Relaxed) * (LOOKS + 1) + LOOKS
}

#[inline(always)]
fn is_trusted(page: usize) -> bool {
    was_readable(page) && (SEEN[page % SEEN.len()].looks.load(Relaxed) == enough_looks() || trust_if_lasting(page))
}

#[cold]
fn trust_if_lasting(page: usize) -> bool {
    let is_lasting = is_lasting(page * PAGE);
    if is_lasting {
        SEEN[page % SEEN.len()].looks.store(enough_looks(), Relaxed);
    }
    is_lasting
}

#[cold]
fn probe(page: usize) -> bool {
    let (seen, is_readable) = (&SEEN[page % SEEN.len()], memory::is_readable((page * PAGE) as u64));
    let none = FRAME.load(Relaxed) * (LOOKS + 1);
    let before = if was_readable(page) { seen.looks.load(Relaxed).max(none) } else { none };
    seen.looks.store((before + 1).min(none + LOOKS), Relaxed);
    if before + 1 == none + LOOKS {
        limits::PAGE_CHECKS.reach();
    }
    let is_kept = is_readable && crate::sys::cache::are_on() && !limits::is_exhaustive();
    seen.page.store(if is_kept { page } else { 0 }, Relaxed);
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

/// Whether every page of a range that is not empty can be read.
#[inline(always)]
pub fn are_readable(range: &Range<usize>) -> bool {
    let (first, last) = (range.start / PAGE, (range.end - 1) / PAGE);
    first == last && is_trusted(first) || are_all_readable(first, last)
}

/// Whether a range can be read, as far as that shows without the work of `fault_in`. One of up to a page must have been
/// seen before. An empty one, and one of `PROBES` pages or more, are left to that.
#[inline(always)]
pub fn are_known_readable(start: usize, length: usize) -> bool {
    is_small_and_known(start, length)
        || (PAGE + 1..PROBES * PAGE).contains(&length)
            && start.checked_add(length).is_some_and(|end| are_readable(&(start..end)))
}

#[inline(never)]
fn are_all_readable(first: usize, last: usize) -> bool {
    let is_good = |page: usize| is_trusted(page) || probe(page);
    is_good(first)
        && (first == last || is_good(last) && (first + 1..last).all(|page| was_readable(page) || probe(page)))
}

fn is_mapped(page: usize) -> bool {
    let (_errno, size) = (KeptErrno::new(), memory::page_size());
    // SAFETY: with this flag, the kernel only looks the page up.
    unsafe { libc::msync((page * PAGE / size * size) as *mut _, size, libc::MS_ASYNC) == 0 }
}

pub(super) fn fault_in(range: &Range<usize>, trust: Trust) -> Option<Fault> {
    let (first, last) = (range.start / PAGE, (range.end - 1) / PAGE);
    let is_good = |&page: &usize| {
        let is_taken = trust == Trust::Any || page != first && page != last;
        is_taken && was_readable(page) || is_trusted(page) || probe(page)
    };
    let step = if limits::CLIENT_PAGES.refuses(last - first) { (last - first) / PROBES + 1 } else { 1 };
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

/// Hands `read` the bytes that a call gives GL by their address, if every page of them can be read. The driver may yet
/// refuse the call for a reason of its own, and then it would never read them.
#[inline]
pub fn with_bytes<T>(address: u64, length: u64, read: impl FnOnce(&[u8]) -> T) -> Option<T> {
    let range = address as usize..address.checked_add(length)? as usize;
    if range.is_empty() || limits::CLIENT_BYTES.refuses(range.len()) || !are_readable(&range) {
        return None;
    }
    // SAFETY: every page of them can be read, and the slice does not outlive this function.
    Some(read(unsafe { std::slice::from_raw_parts(range.start as *const u8, range.len()) }))
}
