//! Gives the same pages two addresses.

use super::KeptErrno;
use super::shared_memory::SharedBytes;
use libc::{MAP_ANONYMOUS, MAP_FAILED, MAP_PRIVATE, MAP_SHARED, MREMAP_FIXED, MREMAP_MAYMOVE, PROT_READ, PROT_WRITE};
use std::ops::Range;

/// Whole pages at an address of the kernel's choosing.
pub struct Loose(Range<usize>);

impl Loose {
    fn new(result: *mut libc::c_void, length: usize) -> Option<Self> {
        (result != MAP_FAILED).then(|| Self(result as usize..result as usize + length))
    }

    fn zeroed(length: usize, sharing: i32) -> Option<Self> {
        let (_errno, access) = (KeptErrno::new(), PROT_READ | PROT_WRITE);
        // SAFETY: a new anonymous mapping touches nothing else.
        Self::new(unsafe { libc::mmap(std::ptr::null_mut(), length, access, sharing | MAP_ANONYMOUS, -1, 0) }, length)
    }

    fn copy_of(bytes: SharedBytes, sharing: i32) -> Option<Self> {
        let pages = Self::zeroed(bytes.len(), sharing)?;
        // SAFETY: the pages have just been made.
        unsafe { SharedBytes::new(pages.0.clone()) }.fill_blank(bytes);
        Some(pages)
    }

    pub fn private(bytes: SharedBytes) -> Option<Self> {
        Self::copy_of(bytes, MAP_PRIVATE)
    }

    /// A copy of `bytes` that can be given an alias.
    pub fn shared(bytes: SharedBytes) -> Option<Self> {
        Self::copy_of(bytes, MAP_SHARED)
    }

    /// The kernel refuses this for private memory, and for most devices'.
    pub fn alias_of(pages: &Range<usize>) -> Option<Self> {
        let _errno = KeptErrno::new();
        // SAFETY: with an old size of 0, the old mapping stays as it is.
        Self::new(unsafe { libc::mremap(pages.start as *mut _, 0, pages.len(), MREMAP_MAYMOVE) }, pages.len())
    }

    pub fn alias(&self) -> Option<Self> {
        Self::alias_of(&self.0)
    }

    /// Whether this kernel gives any pages at all a second address.
    pub fn can_be_aliased() -> bool {
        Self::zeroed(1, MAP_SHARED).is_some_and(|pages| pages.alias().is_some())
    }

    /// Puts the pages in place of those at `address`, in one step.
    ///
    /// # Safety
    /// Whatever uses those must be as well served by these.
    pub unsafe fn replace(mut self, address: usize) -> Option<()> {
        let (_errno, length) = (KeptErrno::new(), self.0.len());
        // SAFETY: passed on to the caller.
        let moved =
            unsafe { libc::mremap(self.0.start as *mut _, length, length, MREMAP_MAYMOVE | MREMAP_FIXED, address) };
        (moved != MAP_FAILED).then(|| self.0 = 0..0)
    }
}

impl Drop for Loose {
    fn drop(&mut self) {
        if !self.0.is_empty() {
            // SAFETY: the pages are this value's own.
            unsafe { libc::munmap(self.0.start as *mut _, self.0.len()) };
        }
    }
}
