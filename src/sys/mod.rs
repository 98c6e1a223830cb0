//! The machine: its architecture, threads, loader, stacks, memory and standard error. Nothing here knows GL.

pub mod aliases;

pub mod arch;
pub mod bytes;
pub mod cache;
pub mod client;
pub mod elf;
pub mod exceptions;
mod fork;
pub mod host_memory;
mod list;
pub mod loader;
pub mod memory;
pub mod modules;

pub mod reloads;
pub mod scarcity;
pub mod script;
#[cfg(test)]
pub mod seeded;
pub mod shared_memory;
pub mod signals;

mod stderr;
mod table;
pub mod thread;
mod unseen;
pub mod unwind;
mod writing;

pub use fork::ProcessLock;
pub use list::List;
pub use modules::Module;

pub use stderr::{note, note_once, to_stderr};
pub use table::Table;
pub use unseen::{KeptErrno, NoCancellation, errno, set_errno};
pub use writing::without_write_signals;

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks a mutex even after a panic under it: the shim then stops using the model, but still writes its report.
#[inline]
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    #[cold]
    fn wait<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
        let _errno = KeptErrno::new();
        mutex.lock().unwrap_or_else(PoisonError::into_inner)
    }
    mutex.try_lock().unwrap_or_else(|refusal| {
        drop(refusal);
        wait(mutex)
    })
}
