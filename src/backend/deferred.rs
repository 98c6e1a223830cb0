//! Deferred binds: the model holds what the program wants on each target, and this holds what the driver has.

use super::driver;
use crate::interpose::arch;
use crate::registry::Command;
use crate::state::{BufferId, Target};
use once_cell::race::OnceBox;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering::*};

/// Targets that only calls naming them, pointer calls and draws consume. The others change the meaning of calls
/// such as `glTexImage2D`, and are bound at once.
pub const DEFERRABLE: [Target; 8] = [
    Target::Array,
    Target::Element,
    Target::CopyRead,
    Target::CopyWrite,
    Target::Uniform,
    Target::Atomic,
    Target::Storage,
    Target::Texture,
];

/// A count that one thread raises and any may read.
#[derive(Default)]
pub struct Counter(AtomicU64);

impl Counter {
    #[inline(always)]
    pub fn add(&self, amount: u64) {
        self.0.store(self.get().wrapping_add(amount), Relaxed);
    }

    #[inline(always)]
    pub fn get(&self) -> u64 {
        self.0.load(Relaxed)
    }
}

/// The part of a context that other threads may look at. Records are reused and never freed, so their counts add
/// up over all the contexts that the process has had.
#[derive(Default)]
#[repr(align(128))]
pub struct Published {
    in_use: AtomicBool,
    next: OnceBox<Published>,
    /// One bit for each target whose binds may wait. Cleared for good when the context gains a sharer.
    pub deferring: AtomicU32,
    /// The name that was last deferred on each target, until it is flushed.
    pub waiting: [AtomicU32; Target::COUNT],
    pub binds: Counter,
    pub binds_forwarded: Counter,
    pub queries_answered: Counter,
    pub draws: Counter,
}

static FIRST: OnceBox<Published> = OnceBox::new();

impl Published {
    pub fn all() -> impl Iterator<Item = &'static Self> {
        std::iter::successors(FIRST.get(), |record| record.next.get())
    }

    pub fn acquire() -> &'static Self {
        let mut record = FIRST.get_or_init(Box::default);
        while record.in_use.swap(true, Acquire) {
            record = record.next.get_or_init(Box::default);
        }
        record
    }

    pub fn release(&self) {
        self.waiting.iter().chain([&self.deferring]).for_each(|word| word.store(0, Relaxed));
        self.in_use.store(false, Release);
    }

    #[inline(always)]
    pub fn defers(&self, target: Target) -> bool {
        self.deferring.load(Relaxed) >> target as u32 & 1 != 0
    }

    /// Whether the context may skip a call that changes nothing.
    #[inline(always)]
    pub fn elides(&self) -> bool {
        self.deferring.load(Relaxed) != 0
    }

    /// The program now wants `name` on `target`; the driver is not told yet.
    #[inline(always)]
    pub fn defer(&self, target: Target, name: u32) {
        self.waiting[target as usize].store(name, Relaxed);
    }

    pub fn is_waiting(&self, name: u32) -> bool {
        name != 0 && self.waiting.iter().any(|waiting| waiting.load(Relaxed) == name)
    }
}

#[derive(Default)]
pub struct Sent([BufferId; Target::COUNT]);

impl Sent {
    #[inline(always)]
    pub fn has(&self, target: Target, id: BufferId) -> bool {
        self.0[target as usize] == id
    }

    /// The driver has `id` on `target`, by some call that was forwarded.
    #[inline(always)]
    pub fn record(&mut self, published: &Published, target: Target, id: BufferId) {
        self.0[target as usize] = id;
        published.waiting[target as usize].store(0, Relaxed);
    }

    #[inline(always)]
    fn send(&mut self, published: &Published, target: Target, wanted: BufferId, name: u32) {
        if !self.has(target, wanted) {
            published.binds_forwarded.add(1);
            self.record(published, target, wanted);
            // SAFETY: a context is followed only if its glBindBuffer was found, and that takes two integers.
            unsafe {
                arch::call(driver::resolved(Command::glBindBuffer), &[target.value() as usize, name as usize], &[])
            };
        }
    }

    #[inline]
    pub fn flush(&mut self, published: &Published, target: Target, wanted: BufferId) {
        self.send(published, target, wanted, wanted.name());
    }

    /// The same between calls, when only a deferred bind can have left the driver behind. Its name is then at hand
    /// without waiting for the look-up that found its object.
    #[inline(always)]
    pub fn flush_deferred(&mut self, published: &Published, target: Target, wanted: BufferId) {
        self.send(published, target, wanted, published.waiting[target as usize].load(Relaxed));
    }

    pub fn flush_all(&mut self, published: &Published, wanted: &[BufferId; Target::COUNT]) {
        for target in DEFERRABLE {
            self.flush(published, target, wanted[target as usize]);
            published.defer(target, 0);
        }
    }
}
