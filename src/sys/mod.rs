//! The machine: its architecture, threads, loader, stacks, memory and standard error. Nothing here knows GL.

pub mod loader;
pub mod memory;
mod stderr;
pub mod thread;
pub mod unwind;

#[cfg_attr(target_arch = "x86_64", path = "x86_64.rs")]
pub mod arch;

pub use stderr::{note, to_stderr};

/// Locks a mutex even after a panic under it: the shim then stops using the model, but still writes its report.
pub fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
