//! TODO

pub mod array;
pub mod calls;
pub mod format;
pub mod streams;
