//! Asks the kernel about the process's own memory.

use super::{KeptErrno, arch};

/// Nothing is mapped this low on any usual system.
const LOWEST_ADDRESS: u64 = 0x1_0000;
pub const PAGE: usize = 4096;

/// Whether the byte at `address` can be read.
///
/// A sandbox may kill a program for a call such as `process_vm_readv`, but every sandbox allows a wait on a futex. One
/// that expects an unlikely value, and has no time to wait, only reads the word.
pub fn is_readable(address: u64) -> bool {
    const UNLIKELY: u32 = 0x9d2c_5681;
    if address < LOWEST_ADDRESS {
        return false;
    }
    let (_errno, word) = (KeptErrno::new(), address as usize & !3);
    if arch::is_under_valgrind() {
        return is_readable_quietly(word);
    }
    let (wait, no_time) = (libc::FUTEX_WAIT | libc::FUTEX_PRIVATE_FLAG, libc::timespec { tv_sec: 0, tv_nsec: 0 });
    // SAFETY: the kernel checks the address, and writes nothing.
    let result = unsafe { libc::syscall(libc::SYS_futex, word, wait, UNLIKELY, &raw const no_time) };
    result == 0 || super::errno() != libc::EFAULT
}

/// Valgrind would report the futex's address as the program's mistake, but does not look at this one.
fn is_readable_quietly(address: usize) -> bool {
    let mut byte = 0u8;
    let local = libc::iovec { iov_base: (&raw mut byte).cast(), iov_len: 1 };
    let remote = libc::iovec { iov_base: address as *mut _, iov_len: 1 };
    // SAFETY: the kernel checks `remote`, and writes only to `byte`.
    unsafe { libc::process_vm_readv(libc::getpid(), &local, 1, &remote, 1, 0) == 1 }
}

/// An address just above all the frames on this thread's own stack, if it has one from the C library.
pub(super) fn stack_top() -> usize {
    unsafe extern "C" {
        static __libc_stack_end: usize;
    }
    // SAFETY: the loader sets the one before any code runs, and the other has no preconditions.
    let (first_thread, control_block) = unsafe { (__libc_stack_end, libc::pthread_self() as usize) };
    // Every thread but the first has its control block at the top of its stack, and all lie below the first one's.
    let here = (&raw const first_thread) as usize;
    if here < control_block && control_block < first_thread { control_block } else { first_thread }
}

/// The C library's `memchr`, which the benchmark of index scans is held against.
#[cfg(test)]
pub fn contains(bytes: &[u8], value: u8) -> bool {
    // SAFETY: the pointer and length are those of `bytes`.
    !unsafe { libc::memchr(bytes.as_ptr().cast(), value.into(), bytes.len()) }.is_null()
}
