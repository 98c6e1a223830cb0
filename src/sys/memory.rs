//! Asks the kernel about the process's own memory.

use super::{KeptErrno, arch};
use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::path::Path;

/// Nothing is mapped this low on any usual system.
const LOWEST_ADDRESS: u64 = 0x1_0000;
/// No page is smaller, so what holds of one byte's page holds of this many aligned bytes round it.
pub const PAGE: usize = 4096;

/// The size of this kernel's pages, for what must be mapped or protected.
#[inline]
pub fn page_size() -> usize {
    // SAFETY: it only reads what the kernel told the process at its start.
    unsafe { libc::getauxval(libc::AT_PAGESZ) as usize }
}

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

/// Maps fresh pages over `value`.
///
/// # Safety
/// `value` must have whole pages to itself.
unsafe fn map_over<T>(value: &T, flags: i32, descriptor: i32) -> io::Result<()> {
    let (address, access) = (std::ptr::from_ref(value).cast_mut().cast(), libc::PROT_READ | libc::PROT_WRITE);
    // SAFETY: passed on to the caller.
    let mapped = unsafe { libc::mmap(address, size_of::<T>(), access, flags | libc::MAP_FIXED, descriptor, 0) };
    if mapped == libc::MAP_FAILED { Err(io::Error::last_os_error()) } else { Ok(()) }
}

fn bytes_of<T>(value: &T) -> Vec<u8> {
    let start = std::ptr::from_ref(value).cast::<u8>();
    // SAFETY: the bytes are the value's own.
    (0..size_of::<T>()).map(|at| unsafe { start.add(at).read_volatile() }).collect()
}

/// Writes `value` to a new file, and from then on keeps it there, at the same address. The file stays locked
/// until the process ends or execs, with no descriptor left open.
///
/// # Safety
/// `value` must have whole pages to itself, and hold only atomics.
pub unsafe fn move_to_file<T>(value: &'static T, path: &Path) -> io::Result<()> {
    let mut file = File::create_new(path)?;
    // A file system with no locks is still good for the figures.
    file.try_lock_shared().ok();
    super::without_write_signals(|| file.write_all(&bytes_of(value)))?;
    // SAFETY: passed on to the caller.
    unsafe { map_over(value, libc::MAP_SHARED, file.as_raw_fd()) }
}

/// Undoes `move_to_file`, and leaves the file as it is. It allocates nothing.
///
/// # Safety
/// As for that, and no other thread may be running.
pub unsafe fn make_private<T>(value: &'static T) {
    let (address, length) = (std::ptr::from_ref(value).expose_provenance() as *mut libc::c_void, size_of::<T>());
    // SAFETY: the copy has room for the value, and then takes the place of its pages.
    unsafe {
        let copy = libc::mmap(
            std::ptr::null_mut(),
            length,
            libc::PROT_READ | libc::PROT_WRITE,
            libc::MAP_PRIVATE | libc::MAP_ANONYMOUS,
            -1,
            0,
        );
        if copy != libc::MAP_FAILED {
            libc::memcpy(copy, address, length);
            libc::mremap(copy, length, length, libc::MREMAP_MAYMOVE | libc::MREMAP_FIXED, address);
        }
    }
}

/// The C library's `memchr`, which the benchmark of index scans is held against.
#[cfg(test)]
pub fn contains(bytes: &[u8], value: u8) -> bool {
    // SAFETY: the pointer and length are those of `bytes`.
    !unsafe { libc::memchr(bytes.as_ptr().cast(), value.into(), bytes.len()) }.is_null()
}
