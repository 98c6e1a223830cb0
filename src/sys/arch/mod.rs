//! Everything that depends on the architecture. Each has a file of its own with the same items.

mod frame;
#[cfg_attr(target_arch = "aarch64", path = "aarch64.rs")]
#[cfg_attr(target_arch = "x86_64", path = "x86_64.rs")]
mod machine;

pub use frame::{Caller, Exit, Frame, KeptFrame, Spilled, call};
pub(crate) use machine::*;

use std::arch::global_asm;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

pub const THREAD_RECORD_BYTES: usize = 192;

// `thread_local!` in a shared library calls `__tls_get_addr`. The initial-exec model is one load from the thread
// pointer, needs no constructor, and is never torn down.
global_asm!(
    ".pushsection .tbss,\"awT\",%nobits",
    ".balign 8",
    ".globl bindery_thread",
    ".hidden bindery_thread",
    ".type bindery_thread, %object",
    "bindery_thread: .zero {size}",
    ".popsection",
    size = const THREAD_RECORD_BYTES,
);

/// What it takes to walk the stack from a frame.
#[derive(Clone, Copy)]
pub struct Registers {
    /// Just past the instruction that the frame is at.
    pub return_address: usize,
    pub stack_pointer: usize,
    pub frame_pointer: usize,
    /// The link register of an interrupted frame, which may not have saved it; otherwise 0.
    pub link: usize,
}

pub fn is_under_valgrind() -> bool {
    const RUNNING_ON_VALGRIND: usize = 0x1001;
    valgrind_request(RUNNING_ON_VALGRIND, [0, 0]) != 0
}

extern "C" fn run(work: &mut &mut dyn FnMut()) {
    work();
}

/// Runs `work` on a stack of its own: reading debug information needs more than a signal or fiber stack has.
pub fn on_large_stack<T>(work: impl FnOnce() -> T) -> T {
    let Ok(mut stack) = memmap2::MmapOptions::new().len(8 << 20).stack().map_anon() else { return work() };
    let (mut work, mut outcome) = (Some(work), None);
    let mut caught: &mut dyn FnMut() = &mut || outcome = work.take().map(|work| catch_unwind(AssertUnwindSafe(work)));
    // SAFETY: the new stack's top is aligned and outlives the call, and no panic leaves `run`.
    unsafe { switch_stack(&mut caught, stack.as_mut_ptr_range().end) };
    outcome.expect("the work ran").unwrap_or_else(|panic| resume_unwind(panic))
}
