//! The thread record: a few words for each thread that need no constructor and are never torn down.

use super::arch;

/// This thread's record, which starts as all zeros.
///
/// # Safety
/// `T` must be valid as all zeros, must not be `Sync`, and must be the same type in every call.
#[inline(always)]
pub unsafe fn record<T>() -> &'static T {
    const { assert!(size_of::<T>() <= arch::THREAD_RECORD_BYTES && align_of::<T>() <= align_of::<usize>()) };
    // SAFETY: the record lasts as long as the thread, which the reference cannot leave.
    unsafe { &*arch::thread_record().cast() }
}

/// The record's first word, in one instruction fewer.
#[inline(always)]
pub fn first_word() -> usize {
    arch::first_thread_word()
}
