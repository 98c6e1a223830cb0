//! Counts of the changes to a share group, by which a context knows without the group's lock that its caches still
//! hold.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A counter that is raised under the group's lock and read without it. Only the program's own synchronization orders
/// the calls of two threads, and that orders this too. It is never 0, so a cache with that version never holds.
pub struct Changes(AtomicU64);

impl Default for Changes {
    fn default() -> Self {
        Self(AtomicU64::new(1))
    }
}

impl Changes {
    #[inline(always)]
    pub fn get(&self) -> u64 {
        self.0.load(Relaxed)
    }

    pub fn set(&self, value: u64) {
        self.0.store(value, Relaxed);
    }

    pub fn raise(&self) {
        self.set(self.get() + 1);
    }
}

#[derive(Default)]
pub struct GroupVersions {
    /// Of buffers.
    pub deletes: Changes,
    pub programs: Changes,
    /// Of anything that a context caches of a texture or a sampler.
    pub textures: Changes,
    /// These rise when a buffer changes that some vertex array's limits, or some check of a program's blocks, rest on.
    pub arrays: Changes,
    pub blocks: Changes,
    /// The current period of `ObjectCounts`.
    pub period: Changes,
    /// Contexts that have joined, and one more.
    pub contexts: Changes,
}

impl GroupVersions {
    /// Whatever has been cached of draws must be worked out again.
    pub fn end_draw_caches(&self) {
        self.arrays.raise();
        self.blocks.raise();
    }

    pub fn is_shared(&self) -> bool {
        self.contexts.get() > 2
    }
}
