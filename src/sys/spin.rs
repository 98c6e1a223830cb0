//! A lock for data that one thread nearly always has to itself. Taking it is one atomic exchange and leaving it a plain
//! store, which is half of what a mutex costs. In return nothing wakes a waiter, so waiters poll.

use super::KeptErrno;
use std::cell::UnsafeCell;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

/// A waiter looks this many times before each sleep. That takes about as long as a sleep does, with the kernel's slack, so
/// neither a short wait nor a long one costs more than twice what it must.
const SPINS: u32 = 4000;
const SLEEP: libc::timespec = libc::timespec { tv_sec: 0, tv_nsec: 50_000 };

#[derive(Default)]
pub struct SpinLock<T> {
    is_taken: AtomicU32,
    value: UnsafeCell<T>,
}

// SAFETY: only the holder of the one guard reaches the value.
unsafe impl<T: Send> Sync for SpinLock<T> {}

pub struct SpinGuard<'a, T>(&'a SpinLock<T>, PhantomData<&'a mut T>);

impl<T> SpinLock<T> {
    pub const fn new(value: T) -> Self {
        Self { is_taken: AtomicU32::new(0), value: UnsafeCell::new(value) }
    }

    #[inline(always)]
    pub fn try_lock(&self) -> Option<SpinGuard<'_, T>> {
        (self.is_taken.swap(1, Acquire) == 0).then(|| SpinGuard(self, PhantomData))
    }

    #[inline(always)]
    pub fn lock(&self) -> SpinGuard<'_, T> {
        self.try_lock().unwrap_or_else(|| self.wait())
    }

    #[cold]
    fn wait(&self) -> SpinGuard<'_, T> {
        let _errno = KeptErrno::new();
        loop {
            for _ in 0..SPINS {
                std::hint::spin_loop();
                if self.is_taken.load(Relaxed) == 0
                    && let Some(guard) = self.try_lock()
                {
                    return guard;
                }
            }
            // Every sandbox allows this way of sleeping, and it is no cancellation point.
            let wait = libc::FUTEX_WAIT | libc::FUTEX_PRIVATE_FLAG;
            // SAFETY: the kernel only reads the word and the time.
            unsafe { libc::syscall(libc::SYS_futex, self.is_taken.as_ptr(), wait, 1, &SLEEP) };
        }
    }
}

impl<T> Deref for SpinGuard<'_, T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        // SAFETY: this is the one guard.
        unsafe { &*self.0.value.get() }
    }
}

impl<T> DerefMut for SpinGuard<'_, T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: this is the one guard.
        unsafe { &mut *self.0.value.get() }
    }
}

impl<T> Drop for SpinGuard<'_, T> {
    #[inline(always)]
    fn drop(&mut self) {
        self.0.is_taken.store(0, Release);
    }
}

#[cfg(test)]
mod tests {
    use super::SpinLock;

    #[test]
    fn threads_take_turns_even_when_one_holds_the_lock_for_long() {
        let count = SpinLock::new(0u64);
        std::thread::scope(|scope| {
            let held = count.lock();
            for _ in 0..4 {
                scope.spawn(|| {
                    for _ in 0..50_000 {
                        *count.lock() += 1;
                    }
                });
            }
            std::thread::sleep(std::time::Duration::from_millis(5));
            assert!(*held == 0 && count.try_lock().is_none());
        });
        assert_eq!(*count.lock(), 200_000);
    }
}
