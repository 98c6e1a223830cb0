//! The program's pointers. Each is paired with its length when its call is decoded and lasts no longer than that call,
//! so safe code can reach only what the call hands to GL.

use std::borrow::Cow;
use std::marker::PhantomData;

/// A pointer that is an argument of a call.
pub trait Argument<'call>: Sized {
    /// # Safety
    /// Unless it is null, `address` must lead to `length` elements for all of `'call`. GL asks that only of a valid call, so
    /// the pointer is not to be followed until the call has been found valid.
    unsafe fn new(address: usize, length: i64) -> Self;
}

/// The elements that a call reads.
#[derive(Clone, Copy)]
pub struct In<'call, T> {
    address: usize,
    length: usize,
    elements: PhantomData<&'call [T]>,
}

impl<'call, T> Argument<'call> for In<'call, T> {
    unsafe fn new(address: usize, length: i64) -> Self {
        let length = if address == 0 { 0 } else { length.max(0) as usize };
        Self { address, length, elements: PhantomData }
    }
}

impl<'call, T: Copy> In<'call, T> {
    pub const NULL: Self = Self { address: 0, length: 0, elements: PhantomData };

    pub fn address(self) -> usize {
        self.address
    }

    pub fn is_null(self) -> bool {
        self.address == 0
    }

    /// `None` past the end, or if the pointer is null.
    pub fn get(self, index: u32) -> Option<T> {
        // SAFETY: the element is within the length.
        ((index as usize) < self.length)
            .then(|| unsafe { (self.address as *const T).add(index as usize).read_unaligned() })
    }

    pub fn iter(self) -> impl Iterator<Item = T> {
        (0..).map_while(move |index| self.get(index))
    }

    pub fn list(self) -> Cow<'call, [T]> {
        if self.is_null() || !(self.address as *const T).is_aligned() {
            std::hint::cold_path();
            return self.iter().collect();
        }
        // SAFETY: the pointer is aligned, and has this length.
        Cow::Borrowed(unsafe { std::slice::from_raw_parts(self.address as *const T, self.length) })
    }
}

impl<'call> In<'call, u8> {
    /// `None` if the pointer is null.
    pub fn bytes(self) -> Option<&'call [u8]> {
        // SAFETY: the pointer has this length.
        (!self.is_null()).then(|| unsafe { std::slice::from_raw_parts(self.address as *const u8, self.length) })
    }
}

/// Where a call puts its results.
#[derive(Clone, Copy)]
pub struct Out<'call, T>(In<'call, T>);

impl<'call, T> Argument<'call> for Out<'call, T> {
    unsafe fn new(address: usize, length: i64) -> Self {
        // SAFETY: passed on to the caller.
        Self(unsafe { In::new(address, length) })
    }
}

impl<T: Copy> Out<'_, T> {
    pub fn address(self) -> usize {
        self.0.address
    }

    pub fn is_null(self) -> bool {
        self.0.is_null()
    }

    /// What the call has written.
    pub fn get(self, index: u32) -> Option<T> {
        self.0.get(index)
    }

    /// Does nothing past the end, or if the pointer is null.
    pub fn set(self, index: u32, value: T) {
        if (index as usize) < self.0.length {
            // SAFETY: the element is within the length.
            unsafe { (self.0.address as *mut T).add(index as usize).write_unaligned(value) };
        }
    }
}

impl Out<'_, u8> {
    /// Writes as many of `bytes` as fit.
    pub fn fill(self, bytes: &[u8]) {
        if !self.is_null() {
            // SAFETY: no more than the length is written.
            unsafe { (self.0.address as *mut u8).copy_from(bytes.as_ptr(), bytes.len().min(self.0.length)) };
        }
    }
}

/// A string, which ends at a NUL or at its length. A length under 1 stands for none.
#[derive(Clone, Copy)]
pub struct Text<'call>(In<'call, u8>);

impl<'call> Argument<'call> for Text<'call> {
    unsafe fn new(address: usize, length: i64) -> Self {
        // SAFETY: passed on to the caller. No byte is read past a NUL.
        Self(unsafe { In::new(address, if length > 0 { length } else { i64::MAX }) })
    }
}

impl Text<'_> {
    pub fn is_null(self) -> bool {
        self.0.is_null()
    }

    pub fn read(self) -> String {
        self.first(u32::MAX)
    }

    /// No more than `most` bytes of it.
    pub fn first(self, most: u32) -> String {
        let bytes: Vec<_> = self.0.iter().take(most as usize).take_while(|&byte| byte != 0).collect();
        String::from_utf8_lossy(&bytes).into_owned()
    }
}

/// A list of strings.
#[derive(Clone, Copy)]
pub struct Texts<'call>(In<'call, usize>);

impl<'call> Argument<'call> for Texts<'call> {
    unsafe fn new(address: usize, length: i64) -> Self {
        // SAFETY: passed on to the caller.
        Self(unsafe { In::new(address, length) })
    }
}

impl<'call> Texts<'call> {
    pub fn iter(self) -> impl Iterator<Item = Text<'call>> {
        // SAFETY: each element of the list is a string of the call's.
        self.0.iter().map(|address| unsafe { Text::new(address, -1) })
    }
}

impl Out<'_, u8> {
    /// Writes as much of `text` as fits in `room` with a NUL, and returns its length.
    pub fn give_text(self, text: &str, room: u32) -> i32 {
        let part = &text.as_bytes()[..text.len().min((room as usize).saturating_sub(1))];
        if room > 0 {
            self.fill(&[part, &[0]].concat());
        }
        part.len() as i32
    }

    /// With nowhere to put a label, the program is asking for its whole length.
    pub fn give_label(self, label: &str, room: u32) -> i32 {
        if self.is_null() { label.len() as i32 } else { self.give_text(label, room) }
    }
}

#[cfg(test)]
mod tests {
    use super::{Argument, In, Out, Text};

    #[test]
    fn nothing_is_read_or_written_past_the_length_that_the_call_gives() {
        let mut bytes = *b"abcdef";
        let address = bytes.as_mut_ptr() as usize;
        // SAFETY: the array is longer than each of these, and outlives them.
        let (given, text, out, negative) = unsafe {
            (In::<u8>::new(address, 3), Text::new(address, 2), Out::<u8>::new(address, 4), In::<u8>::new(address, -1))
        };
        assert_eq!((given.get(2), given.get(3), given.list().len(), negative.get(0)), (Some(b'c'), None, 3, None));
        assert_eq!(text.read(), "ab");
        out.fill(b"123456");
        out.set(4, b'5');
        assert_eq!(&bytes, b"1234ef");
    }
}
