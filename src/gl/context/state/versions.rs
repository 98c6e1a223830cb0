//! Counts of the changes to a share group.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A counter that is raised under the group's lock and read without it. Only the program's own synchronization
/// orders the calls of two threads, and that orders this too.
#[derive(Default)]
pub struct Epoch(AtomicU64);

impl Epoch {
    pub fn get(&self) -> u64 {
        self.0.load(Relaxed)
    }

    #[inline]
    pub fn set(&self, value: u64) {
        self.0.store(value, Relaxed);
    }

    #[inline]
    pub fn raise(&self) {
        self.set(self.get() + 1);
    }

    /// The same under the lock of a context's loans, which another context may be doing too.
    pub fn raise_at_once(&self) -> u64 {
        self.0.fetch_add(1, Relaxed) + 1
    }
}

/// How often the buffers that a clearance rests on change.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pace {
    /// None of them has ended a clearance yet.
    Steady,
    Restless,
}

/// The epochs that end clearances. They rise when facts that those rest on are withdrawn.
#[repr(align(64))]
pub struct ClearanceEpochs {
    /// For each `Pace`, so that a streamed buffer ends no clearance of a static mesh. The lowest bit of each is its pace.
    arrays: [AtomicU64; 2],
    pub blocks: Epoch,
}

impl ClearanceEpochs {
    pub fn arrays(&self, pace: Pace) -> u64 {
        self.arrays[pace as usize].load(Relaxed)
    }

    /// The present value of the epoch of arrays that once was `stamp`.
    pub fn arrays_since(&self, stamp: u64) -> u64 {
        self.arrays[stamp as usize & 1].load(Relaxed)
    }

    /// A buffer of this pace has changed. A restless clearance may rest on steady buffers too.
    pub fn end_array_clearances(&self, pace: Pace) {
        for epoch in &self.arrays[pace as usize..] {
            epoch.fetch_add(2, Relaxed);
        }
    }
}

/// An epoch on a cache line of its own, since it changes often.
#[derive(Default)]
#[repr(align(64))]
pub struct Apart(pub Epoch);

/// What lets a context trust its own caches without taking the lock.
#[derive(Default)]
pub struct Epochs {
    pub deletes: Epoch,
    pub programs: Epoch,
    pub clearances: ClearanceEpochs,
    /// The timeline's last tick.
    pub tick: Apart,
    /// The census's window.
    pub window: Epoch,
    /// How many contexts have joined.
    pub contexts: Epoch,
}

impl Epochs {
    pub fn end_clearances(&self) {
        self.clearances.end_array_clearances(Pace::Steady);
        self.clearances.blocks.raise_at_once();
    }

    pub fn is_shared(&self) -> bool {
        self.contexts.get() > 1
    }
}

impl Default for ClearanceEpochs {
    /// No epoch of it is 0.
    fn default() -> Self {
        Self { arrays: [2, 3].map(AtomicU64::new), blocks: Epoch(AtomicU64::new(1)) }
    }
}
