//! Deferred binds: the model holds what the program wants on each target, and this holds what the driver has.

use crate::driver;
use crate::driver::gl;
use crate::gl::Bindings;
use crate::gl::buffers::BufferId;
use crate::gl::context::Model;
use crate::registry::CommandId;
use crate::registry::Target;
use crate::report::CallCounters;
use crate::sys::List;
use crate::sys::arch;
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

    /// No further bind waits, and the driver answers queries too.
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
    /// Some bind may be waiting, now or later. Otherwise the driver has had every call, and `bound` is not kept.
    pub may_defer: bool,
    bound: [BufferId; Target::COUNT],
    pooled: &'static Pooled,
    calls: &'static CallCounters,
}

impl DriverBindings {
    pub fn new() -> Self {
        let free = POOL.iter().find(|pooled| !pooled.in_use.swap(true, Acquire));
        let pooled = free.unwrap_or_else(|| POOL.push(Pooled { in_use: AtomicBool::new(true), ..Pooled::default() }));
        Self { may_defer: false, bound: [BufferId::NONE; Target::COUNT], pooled, calls: CallCounters::acquire() }
    }

    pub fn deferral(&self) -> &'static Deferral {
        &self.pooled.deferral
    }

    pub fn calls(&self) -> &'static CallCounters {
        self.calls
    }

    fn has(&self, target: Target, id: BufferId) -> bool {
        self.bound[target as usize] == id
    }

    /// The driver has `id` on `target`, by some call that was forwarded.
    fn mark_sent(&mut self, target: Target, id: BufferId) {
        self.deferral().clear(target);
        self.bound[target as usize] = id;
    }

    /// The bind of `target` that is waiting, if one is.
    #[inline(always)]
    fn waiting(&self, target: Target, model: &Model) -> Option<WaitingBind> {
        if !self.may_defer {
            return None;
        }
        let id = model.bound(target);
        (!self.has(target, id)).then_some(WaitingBind { target, id })
    }

    /// The bind that must reach the driver ahead of a command. Ask this before the model has the command.
    #[inline(always)]
    pub fn needed_first(&self, bindings: Bindings, model: &Model) -> Option<WaitingBind> {
        match bindings {
            Bindings::Reads(target) | Bindings::Replaces(target) => self.waiting(target, model),
            _ => None,
        }
    }

    /// The caller is about to `send` it.
    #[inline(always)]
    pub fn take(&mut self, bind: WaitingBind) {
        self.calls.binds_forwarded.raise();
        self.mark_sent(bind.target, bind.id);
    }

    pub fn flush(&mut self, target: Target, model: &Model) {
        if let Some(bind) = self.waiting(target, model) {
            self.take(bind);
            bind.send();
        }
    }

    pub fn flush_all(&mut self, model: &Model) {
        if self.may_defer {
            for target in DEFERRABLE {
                self.flush(target, model);
            }
            self.deferral().clear_all();
        }
    }

    pub fn mark_all_sent(&mut self, model: &Model) {
        if self.may_defer {
            self.bound = model.all_bound();
            self.deferral().clear_all();
        }
    }

    /// Decides whether the driver needs a command that the model has just taken. `answer` is the command's own.
    #[inline(always)]
    pub fn deliver(&mut self, bindings: Bindings, model: &Model, answer: impl FnOnce() -> bool) -> Delivery {
        if self.may_defer {
            let deferral = self.deferral();
            match bindings {
                Bindings::Sets { target, id, does_no_more: true } if deferral.covers(target) => {
                    deferral.defer(target, id.name());
                    return Delivery::NotNeeded;
                }
                Bindings::Sets { target, id, does_no_more: true } if deferral.is_on() && self.has(target, id) => {
                    return Delivery::NotNeeded;
                }
                Bindings::Repeats if deferral.is_on() => return Delivery::NotNeeded,
                Bindings::Sets { target, id, .. } => self.mark_sent(target, id),
                Bindings::Replaces(target) => self.mark_sent(target, model.bound(target)),
                _ => {}
            }
        }
        match bindings {
            Bindings::Sets { .. } => self.calls.binds_forwarded.raise(),
            Bindings::Asks if self.deferral().answers_queries() && answer() => {
                self.calls.queries_answered.raise();
                return Delivery::NotNeeded;
            }
            _ => {}
        }
        Delivery::Needed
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

/// Whether the driver is to have a call.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Delivery {
    Needed,
    NotNeeded,
}

#[derive(Clone, Copy)]
pub struct WaitingBind {
    target: Target,
    id: BufferId,
}

impl WaitingBind {
    /// The driver may run the program's debug callback.
    #[inline(never)]
    pub fn send(self) {
        // SAFETY: it takes two integers.
        unsafe { gl!(glBindBuffer, self.target.value(), self.id.name()) };
    }

    /// Lets an exception or a cancellation pass, as the program's own call would have. The caller must hold nothing.
    #[inline]
    pub fn send_as_the_program(self) {
        // SAFETY: binds wait only where the driver has this function, which takes two integers.
        unsafe {
            arch::call(
                driver::resolved(CommandId::glBindBuffer),
                &[self.target.value() as usize, self.id.name() as usize],
                &[],
            )
        };
    }
}
