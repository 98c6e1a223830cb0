//! Collects what checked shaders recorded, and the driver's last errors, when the process exits.

use crate::entry::current::CurrentContext;
use crate::entry::thread::Thread;
use crate::sys::signals;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// The process that has asked to collect at its exit. A forked child has the driver's memory, but not its threads.
static COLLECTING_PROCESS: AtomicU32 = AtomicU32::new(0);

extern "C" fn collect() {
    let thread = Thread::get();
    // A signal handler may have interrupted the driver.
    if COLLECTING_PROCESS.load(Relaxed) != std::process::id() || thread.is_in_call() || signals::any_is_blocked() {
        return;
    }
    thread.guarded(|| CurrentContext::of(thread).inspect(CurrentContext::collect)).ok();
}

/// The handler is registered after the driver's own, which a draw may add to, so that it runs before them.
pub fn register() {
    if COLLECTING_PROCESS.load(Relaxed) == 0 && COLLECTING_PROCESS.swap(std::process::id(), Relaxed) == 0 {
        // SAFETY: the handler stays loaded, since the library is never unloaded.
        unsafe { libc::atexit(collect) };
    }
}
