//! Asks the kernel about the process's own memory.

/// Nothing is mapped this low on any usual system.
const LOWEST_ADDRESS: u64 = 0x1_0000;
pub const PAGE: usize = 4096;

/// Whether the byte at `address` can be read. Leaves `errno` as it was.
pub fn is_readable(address: u64) -> bool {
    if address < LOWEST_ADDRESS {
        return false;
    }
    let mut byte = 0u8;
    let local = libc::iovec { iov_base: (&raw mut byte).cast(), iov_len: 1 };
    let remote = libc::iovec { iov_base: address as *mut _, iov_len: 1 };
    // SAFETY: the kernel checks `remote`, and writes only to `byte`; msync touches nothing with MS_ASYNC.
    unsafe {
        let errno = libc::__errno_location();
        let saved = *errno;
        // A sandbox may forbid the first call. The second cannot tell a mapping that has no access.
        let readable = libc::process_vm_readv(libc::getpid(), &local, 1, &remote, 1, 0) == 1
            || *errno != libc::EFAULT
                && libc::msync((address as usize & !(PAGE - 1)) as *mut _, 1, libc::MS_ASYNC) == 0;
        *errno = saved;
        readable
    }
}

/// The C library's `memchr`, which the benchmark of index scans is held against.
#[cfg(test)]
pub fn contains(bytes: &[u8], value: u8) -> bool {
    // SAFETY: the pointer and length are those of `bytes`.
    !unsafe { libc::memchr(bytes.as_ptr().cast(), value.into(), bytes.len()) }.is_null()
}
