//! The program's pointers. Every read or write through one is here, and a handler makes it only of a call that is
//! valid and for the extent that GL's own contract for that call gives.

use std::borrow::Cow;
use std::marker::PhantomData;

/// A pointer to what a call reads, or an offset passed as one.
#[derive(Clone, Copy)]
pub struct In<T>(usize, PhantomData<T>);

/// A pointer to where a call puts its result, or an offset passed as one.
#[derive(Clone, Copy)]
pub struct Out<T>(usize, PhantomData<T>);

impl<T: Copy> In<T> {
    pub const NULL: Self = Self(0, PhantomData);
    /// # Safety
    /// `address` must be an argument of the GL call in progress.
    #[inline(always)]
    pub unsafe fn new(address: usize) -> Self {
        Self(address, PhantomData)
    }

    #[inline(always)]
    pub fn address(self) -> usize {
        self.0
    }

    #[inline(always)]
    pub fn is_null(self) -> bool {
        self.0 == 0
    }

    /// `None` if the pointer is null.
    #[inline(always)]
    pub fn get(self, index: u32) -> Option<T> {
        // SAFETY: see the module's comment.
        (!self.is_null()).then(|| unsafe { (self.0 as *const T).add(index as usize).read_unaligned() })
    }

    /// Empty if the pointer is null.
    #[inline(always)]
    pub fn list<'a>(self, count: u32) -> Cow<'a, [T]> {
        if self.is_null() || !(self.0 as *const T).is_aligned() {
            std::hint::cold_path();
            return self.iter(count).collect();
        }
        // SAFETY: see the module's comment.
        Cow::Borrowed(unsafe { std::slice::from_raw_parts(self.0 as *const T, count as usize) })
    }

    pub fn iter(self, count: u32) -> impl Iterator<Item = T> {
        (0..count).map_while(move |index| self.get(index))
    }
}

impl In<u8> {
    #[inline(always)]
    pub fn bytes<'a>(self, length: u64) -> Option<&'a [u8]> {
        // SAFETY: see the module's comment.
        (!self.is_null()).then(|| unsafe { std::slice::from_raw_parts(self.0 as *const u8, length as usize) })
    }

    /// Up to `length` bytes, or to the first NUL.
    pub fn text(self, length: u32) -> String {
        String::from_utf8_lossy(&self.iter(length).take_while(|&byte| byte != 0).collect::<Vec<_>>()).into_owned()
    }
}

impl In<usize> {
    /// One of an array of C strings. It is null if the array is.
    pub fn pointer_at(self, index: u32) -> In<u8> {
        In(self.get(index).unwrap_or(0), PhantomData)
    }

    /// The C strings in an array of them.
    pub fn texts(self, count: u32) -> impl Iterator<Item = String> {
        self.iter(count).map(|address| In::<u8>(address, PhantomData).text(u32::MAX))
    }
}

impl<T: Copy> Out<T> {
    /// # Safety
    /// `address` must be an argument of the GL call in progress.
    #[inline(always)]
    pub unsafe fn new(address: usize) -> Self {
        Self(address, PhantomData)
    }

    #[inline(always)]
    pub fn address(self) -> usize {
        self.0
    }

    #[inline(always)]
    pub fn is_null(self) -> bool {
        self.0 == 0
    }

    /// What the call has written.
    pub fn written(self) -> In<T> {
        In(self.0, PhantomData)
    }

    #[inline(always)]
    pub fn set(self, index: u32, value: T) {
        if self.0 != 0 {
            // SAFETY: see the module's comment.
            unsafe { (self.0 as *mut T).add(index as usize).write_unaligned(value) };
        }
    }
}

impl Out<u8> {
    pub fn fill(self, bytes: &[u8]) {
        if self.0 != 0 {
            // SAFETY: see the module's comment.
            unsafe { (self.0 as *mut u8).copy_from(bytes.as_ptr(), bytes.len()) };
        }
    }
}
