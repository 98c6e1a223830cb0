//! What every file of the stand-in's GL functions needs.

pub(super) use super::context::Gl;
pub use crate::gl::ErrorCode;
pub use crate::gl::types::*;
pub use crate::registry::enums::*;
pub use crate::sys::client::pointer::{Argument, In, Out, Text, Texts};

pub type GLbyte = i8;
pub type GLshort = i16;

pub type Answer<T = ()> = Result<T, ErrorCode>;

/// Refuses the call with `error` unless `holds`.
pub fn require<E>(holds: bool, error: E) -> Result<(), E> {
    if holds { Ok(()) } else { Err(error) }
}

/// A count that GL takes as a signed integer.
pub fn count(value: GLsizei) -> Answer<u32> {
    value.try_into().or(Err(ErrorCode::Value))
}

/// Gives the program as much of `text` as fits in `room` bytes with a NUL, and that part's length.
pub fn give_text(text: &str, room: GLsizei, length: Out<GLsizei>, out: Out<u8>) -> Answer {
    length.set(0, out.give_text(text, count(room)?));
    Ok(())
}

pub fn give_all<T: Copy>(values: impl IntoIterator<Item = T>, out: Out<T>) -> Answer {
    for (index, value) in (0..).zip(values) {
        out.set(index, value);
    }
    Ok(())
}
