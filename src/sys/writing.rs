//! Writes that cannot end the program.

use libc::{SIGPIPE, SIGXFSZ, sigset_t};
use std::mem::zeroed;
use std::ptr::null_mut;

/// A write to a broken pipe, or past `RLIMIT_FSIZE`, sends its thread a signal that by default is fatal.
const SIGNALS: [i32; 2] = [SIGPIPE, SIGXFSZ];

fn set_of(signals: &[i32]) -> sigset_t {
    // SAFETY: the set is initialized before it is added to.
    unsafe {
        let mut set = zeroed();
        libc::sigemptyset(&mut set);
        for &signal in signals {
            libc::sigaddset(&mut set, signal);
        }
        set
    }
}

fn is_pending(signal: i32) -> bool {
    let mut pending = set_of(&[]);
    // SAFETY: both take an initialized set.
    unsafe { libc::sigpending(&mut pending) == 0 && libc::sigismember(&pending, signal) == 1 }
}

/// Runs `write`, whose failures are then only errors. The program's own pending signals stay pending.
pub fn without_write_signals<T>(write: impl FnOnce() -> T) -> T {
    let mut original = set_of(&[]);
    // SAFETY: both sets are initialized.
    unsafe { libc::pthread_sigmask(libc::SIG_BLOCK, &set_of(&SIGNALS), &mut original) };
    let were_pending = SIGNALS.map(is_pending);
    let result = write();
    for (signal, was_pending) in SIGNALS.into_iter().zip(were_pending) {
        if !was_pending && is_pending(signal) {
            // SAFETY: it takes the signal with no wait, and needs no room for details.
            unsafe { libc::sigtimedwait(&set_of(&[signal]), null_mut(), &libc::timespec { tv_sec: 0, tv_nsec: 0 }) };
        }
    }
    // SAFETY: the set is initialized.
    unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &original, null_mut()) };
    result
}
