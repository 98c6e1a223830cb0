//! Locks that outlive a fork.
//!
//! None is held across one: the program's own fork handlers, or its allocator's, may wait for a thread that is waiting
//! for ours. So a child may find one taken by a thread that it does not have, and then starts that value afresh.

use std::cell::UnsafeCell;
use std::ops::Deref;
use std::sync::{Mutex, TryLockError};

pub struct ProcessLock<T>(UnsafeCell<Mutex<T>>);

// SAFETY: it is a mutex, which is replaced only while there is no other thread.
unsafe impl<T: Send> Sync for ProcessLock<T> {}

impl<T> ProcessLock<T> {
    pub const fn new(value: T) -> Self {
        Self(UnsafeCell::new(Mutex::new(value)))
    }

    /// Puts `empty` in place of a value that may be half changed.
    ///
    /// # Safety
    /// The process must have just been forked.
    pub unsafe fn recover(&self, empty: T) {
        if matches!(self.try_lock(), Err(TryLockError::WouldBlock)) {
            // SAFETY: the thread that held it is not in this process.
            unsafe { self.0.get().write(Mutex::new(empty)) };
        }
    }
}

impl<T> Deref for ProcessLock<T> {
    type Target = Mutex<T>;

    fn deref(&self) -> &Mutex<T> {
        // SAFETY: see `recover`.
        unsafe { &*self.0.get() }
    }
}

#[cfg(test)]
mod tests {
    use super::ProcessLock;
    use crate::sys::lock;

    #[test]
    fn only_a_value_whose_lock_was_left_taken_is_replaced() {
        let (free, taken) = (ProcessLock::new(1), ProcessLock::new(1));
        std::mem::forget(lock(&taken));
        // SAFETY: no guard is left, and no other thread has them.
        unsafe {
            free.recover(0);
            taken.recover(0);
        }
        assert_eq!((*lock(&free), *lock(&taken)), (1, 0));
    }
}
