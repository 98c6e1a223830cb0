//! Keeps what our own work does to a thread from showing in the program.

use libc::c_int;

/// Asking the C library each time would cost every call two more of its own.
#[inline(always)]
fn errno_location() -> *mut c_int {
    let known = &super::thread::machine().errno;
    if known.get().is_null() {
        std::hint::cold_path();
        // SAFETY: it has no preconditions.
        known.set(unsafe { libc::__errno_location() });
    }
    known.get()
}

#[inline(always)]
pub fn errno() -> c_int {
    // SAFETY: the location is this thread's.
    unsafe { *errno_location() }
}

#[inline(always)]
pub fn set_errno(value: c_int) {
    // SAFETY: the location is this thread's.
    unsafe { *errno_location() = value };
}

/// Puts `errno` back when it is dropped.
pub struct KeptErrno {
    location: *mut c_int,
    value: c_int,
}

impl KeptErrno {
    #[inline]
    pub fn new() -> Self {
        let location = errno_location();
        // SAFETY: the location is this thread's.
        Self { location, value: unsafe { *location } }
    }
}

impl Drop for KeptErrno {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the location is this thread's, which the pointer keeps the value from leaving.
        unsafe { *self.location = self.value };
    }
}

unsafe extern "C" {
    fn pthread_setcancelstate(state: c_int, old: *mut c_int) -> c_int;
}

/// While this lives the thread cannot be cancelled, so that our own waits and writes are no cancellation points.
pub struct NoCancellation {
    /// `None` within another, which then does the work for both.
    old: Option<c_int>,
}

impl NoCancellation {
    #[inline]
    pub fn new() -> Self {
        const PTHREAD_CANCEL_DISABLE: c_int = 1;
        if super::thread::machine().cannot_be_cancelled.replace(true) {
            return Self { old: None };
        }
        let mut old = 0;
        // SAFETY: it writes only to `old`.
        unsafe { pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &mut old) };
        Self { old: Some(old) }
    }
}

impl Drop for NoCancellation {
    #[inline]
    fn drop(&mut self) {
        let Some(old) = self.old else { return };
        super::thread::machine().cannot_be_cancelled.set(false);
        // SAFETY: the state is the one that the thread had.
        unsafe { pthread_setcancelstate(old, &mut 0) };
    }
}
