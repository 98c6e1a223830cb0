//! Counts of the changes to a share group.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

/// A counter that is raised under the group's lock and read without it. Only the program's own synchronization
/// orders the calls of two threads, and that orders this too.
#[derive(Default)]
pub struct Epoch(AtomicU64);

impl Epoch {
    #[inline(always)]
    pub fn get(&self) -> u64 {
        self.0.load(Relaxed)
    }

    #[inline]
    pub(super) fn set(&self, value: u64) {
        self.0.store(value, Relaxed);
    }

    #[inline]
    pub(super) fn raise(&self) {
        self.set(self.get() + 1);
    }

    /// The same under the lock of a context's loans, which another context may be doing too.
    pub(super) fn raise_at_once(&self) {
        self.0.fetch_add(1, Relaxed);
    }
}

/// An epoch on a cache line of its own, since it changes often.
#[derive(Default)]
#[repr(align(64))]
pub(super) struct Apart(pub Epoch);

/// What lets a context trust its own caches without taking the lock.
#[derive(Default)]
pub struct Epochs {
    pub deletes: Epoch,
    pub programs: Epoch,
    /// Raised when facts that some vertex array's clearance rests on are withdrawn. All such clearances end then.
    pub arrays: Epoch,
    /// The same for the blocks that contexts have cleared.
    pub blocks: Epoch,
    /// The timeline's last tick.
    pub(super) tick: Apart,
    /// The census's window.
    pub window: Epoch,
    /// How many contexts have joined.
    pub(super) contexts: Epoch,
}

impl Epochs {
    pub(super) fn end_clearances(&self) {
        self.arrays.raise();
        self.blocks.raise();
    }
    #[inline(always)]
    pub fn is_shared(&self) -> bool {
        self.contexts.get() > 1
    }
}
