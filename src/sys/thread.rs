//! The thread record: a few words for each thread that need no constructor and are never torn down.

use super::arch;
use super::client::given::Given;
use std::cell::Cell;

/// The record's first part is the caller's, and the rest is `Machine`.
const CALLERS_BYTES: usize = arch::THREAD_RECORD_BYTES - size_of::<Machine>();

/// What this part keeps for each thread. Valid as all zeros.
pub(super) struct Machine {
    /// The part of the thread's own stack that is known to be readable.
    pub stack_bottom: Cell<usize>,
    pub stack_top: Cell<usize>,
    /// The stack goes no lower.
    pub stack_is_explored: Cell<bool>,
    /// A `NoCancellation` is alive.
    pub cannot_be_cancelled: Cell<bool>,
    /// One that is about to be thrown again.
    pub exception: Cell<usize>,
    pub given: Given,
    /// Null until it is first needed.
    pub errno: Cell<*mut libc::c_int>,
}

#[inline(always)]
pub(super) fn machine() -> &'static Machine {
    // SAFETY: the record lasts as long as the thread, which `Cell` keeps the reference from leaving.
    unsafe { &*arch::thread_record().add(CALLERS_BYTES).cast() }
}

/// This thread's record, which starts as all zeros.
///
/// # Safety
/// `T` must be valid as all zeros, must not be `Sync`, and must be the same type in every call.
#[inline(always)]
pub unsafe fn record<T>() -> &'static T {
    const { assert!(size_of::<T>() <= CALLERS_BYTES && align_of::<T>() <= align_of::<usize>()) };
    // SAFETY: the record lasts as long as the thread, which the reference cannot leave.
    unsafe { &*arch::thread_record().cast() }
}
