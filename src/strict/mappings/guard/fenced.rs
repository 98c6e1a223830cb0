//! Pages between fences that fault, and the list of them that the fault handler goes by.

use crate::limits;
use crate::strict::mappings::guard::quarantine::QUARANTINED_REGIONS;
use crate::strict::mappings::guard::shards::{HOMES, RESTING_REGIONS};
use libc::PROT_NONE;
use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

/// A whole number of pages of any size.
const FENCE: usize = 64 << 10;
/// At least this many regions can be open. Each takes three of the kernel's mappings, of which the program needs its
/// share.
const LIVE_REGIONS: usize = limits::OPEN_MAPPINGS.value;
const WATCHED_REGIONS: usize = LIVE_REGIONS + QUARANTINED_REGIONS + HOMES * RESTING_REGIONS;

/// Pages with a fence on each side.
pub struct Pages {
    pub start: usize,
    pub length: usize,
}

impl Pages {
    pub fn new(length: usize) -> Option<Self> {
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        // SAFETY: a new anonymous mapping touches nothing else.
        let base = unsafe { libc::mmap(std::ptr::null_mut(), length.checked_add(2 * FENCE)?, PROT_NONE, flags, -1, 0) };
        (base != libc::MAP_FAILED).then(|| Self { start: base as usize + FENCE, length })
    }

    pub fn whole(&self) -> Range<usize> {
        self.start - FENCE..self.start + self.length + FENCE
    }

    pub fn protect(&self, access: i32) -> bool {
        // SAFETY: the range is this mapping's own.
        unsafe { libc::mprotect(self.start as *mut _, self.length, access) == 0 }
    }

    pub fn protect_with_fences(&self, access: i32) -> bool {
        // SAFETY: the range is this mapping's own.
        unsafe { libc::mprotect(self.whole().start as *mut _, self.whole().len(), access) == 0 }
    }

    /// Puts fresh pages, with no access, in place of any that are another mapping's too.
    pub fn renew(&self) {
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE | libc::MAP_FIXED;
        // SAFETY: the range is this mapping's own.
        unsafe { libc::mmap(self.start as *mut _, self.length, PROT_NONE, flags, -1, 0) };
    }
}

impl Drop for Pages {
    fn drop(&mut self) {
        // SAFETY: the range is this mapping's own.
        unsafe { libc::munmap(self.whole().start as *mut _, self.whole().len()) };
    }
}

/// The addresses of all regions, for the fault handler. It runs for the program's own faults too, and must not wait.
static WATCHED: [[AtomicUsize; 2]; WATCHED_REGIONS] = [const { [const { AtomicUsize::new(0) }; 2] }; WATCHED_REGIONS];
/// No later row of `WATCHED` has been used.
static WATCHED_ROWS: AtomicUsize = AtomicUsize::new(0);
/// A row of `WATCHED`. Rows are taken under the lock of the quarantine.
pub struct Watch(&'static [AtomicUsize; 2]);

impl Watch {
    pub fn new(range: Range<usize>) -> Option<Self> {
        let number = WATCHED.iter().position(|[_, end]| end.load(Relaxed) == 0)?;
        let [start, end] = &WATCHED[number];
        start.store(range.start, Relaxed);
        end.store(range.end, Release);
        WATCHED_ROWS.fetch_max(number + 1, Release);
        Some(Self(&WATCHED[number]))
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let [_, end] = self.0;
        end.store(0, Release);
    }
}

/// Whether a page fault at `address` is on a guarded mapping. Takes no lock.
pub fn covers(address: usize) -> bool {
    WATCHED[..WATCHED_ROWS.load(Acquire)]
        .iter()
        .any(|[start, end]| address < end.load(Acquire) && start.load(Relaxed) <= address)
}
