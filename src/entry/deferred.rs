//! Deferred binds: the model holds what the program wants on each target, and this holds what the driver has.

use crate::driver::gl;
use crate::gl::buffers::BufferId;
use crate::registry::Target;
use crate::report::CallCounters;
use crate::sys::List;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU32};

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

/// Which of a context's binds may wait, and which do. Any thread may look, and may end the deferral.
#[derive(Default)]
pub struct Deferral {
    /// One bit for each target whose binds may wait, and `ANSWERS`.
    targets: AtomicU32,
    /// The name that was last deferred on each target, until it is flushed.
    waiting: [AtomicU32; Target::COUNT],
}

/// Binding queries are answered from the model.
const ANSWERS: u32 = 1 << 31;

impl Deferral {
    /// Answers queries from now on, and lets the binds of `targets` wait.
    pub fn start(&self, targets: impl Iterator<Item = Target>) {
        self.targets.store(targets.fold(ANSWERS, |mask, target| mask | 1 << target as u32), Relaxed);
    }

    /// No further bind waits. Those that do are sent by the context's next call.
    pub fn stop_binds(&self) {
        self.targets.fetch_and(ANSWERS, Relaxed);
    }

    /// The same, and the driver answers queries too.
    pub fn stop(&self) {
        self.targets.store(0, Relaxed);
    }

    pub fn answers_queries(&self) -> bool {
        self.targets.load(Relaxed) & ANSWERS != 0
    }

    /// Stops the deferral of every context.
    pub fn stop_all() {
        for pooled in POOL.iter() {
            pooled.deferral.stop();
        }
    }

    pub fn covers(&self, target: Target) -> bool {
        self.targets.load(Relaxed) >> target as u32 & 1 != 0
    }

    /// While this holds, the context may also skip a call that changes nothing.
    pub fn is_on(&self) -> bool {
        self.targets.load(Relaxed) & !ANSWERS != 0
    }

    /// The program now wants `name` on `target`; the driver is not told yet.
    pub fn defer(&self, target: Target, name: u32) {
        self.waiting[target as usize].store(name, Relaxed);
    }

    fn clear(&self, target: Target) {
        self.waiting[target as usize].store(0, Relaxed);
    }

    fn clear_all(&self) {
        for &target in &DEFERRABLE {
            self.clear(target);
        }
    }

    pub fn is_waiting(&self, name: u32) -> bool {
        name != 0 && self.waiting.iter().any(|waiting| waiting.load(Relaxed) == name)
    }
}

/// Deferrals are reused and never freed, so that another thread can look at one at any time.
#[derive(Default)]
#[repr(align(128))]
struct Pooled {
    deferral: Deferral,
    in_use: AtomicBool,
}

static POOL: List<Pooled> = List::new();

/// The buffer that the driver has on each target of one context.
pub struct DriverBindings {
    bound: [BufferId; Target::COUNT],
    pooled: &'static Pooled,
    calls: &'static CallCounters,
}

impl DriverBindings {
    pub fn new() -> Self {
        let free = POOL.iter().find(|pooled| !pooled.in_use.swap(true, Acquire));
        let pooled = free.unwrap_or_else(|| POOL.push(Pooled { in_use: AtomicBool::new(true), ..Pooled::default() }));
        Self { bound: [BufferId::NONE; Target::COUNT], pooled, calls: CallCounters::acquire() }
    }

    pub fn deferral(&self) -> &'static Deferral {
        &self.pooled.deferral
    }

    pub fn calls(&self) -> &'static CallCounters {
        self.calls
    }

    pub fn has(&self, target: Target, id: BufferId) -> bool {
        self.bound[target as usize] == id
    }

    pub fn has_all(&self, wanted: &[BufferId; Target::COUNT]) -> bool {
        DEFERRABLE.iter().all(|&target| self.has(target, wanted[target as usize]))
    }

    /// The driver has `id` on `target`, by some call that was forwarded.
    pub fn mark_sent(&mut self, target: Target, id: BufferId) {
        self.deferral().clear(target);
        self.bound[target as usize] = id;
    }

    fn must_send(&mut self, target: Target, wanted: BufferId) -> bool {
        if self.has(target, wanted) {
            return false;
        }
        self.calls().binds_forwarded.raise();
        self.mark_sent(target, wanted);
        true
    }

    #[inline]
    pub fn flush(&mut self, target: Target, wanted: BufferId) {
        if self.must_send(target, wanted) {
            // SAFETY: it takes two integers.
            unsafe { gl!(glBindBuffer, target.value(), wanted.name()) };
        }
    }

    #[inline]
    pub fn mark_all_sent(&mut self, wanted: &[BufferId; Target::COUNT]) {
        self.bound = *wanted;
        self.deferral().clear_all();
    }

    pub fn flush_all(&mut self, wanted: &[BufferId; Target::COUNT]) {
        if !self.has_all(wanted) {
            for target in DEFERRABLE {
                self.flush(target, wanted[target as usize]);
            }
        }
        self.deferral().clear_all();
    }
}

impl Drop for DriverBindings {
    fn drop(&mut self) {
        self.deferral().stop();
        self.deferral().clear_all();
        self.calls.release();
        self.pooled.in_use.store(false, Release);
    }
}
