//! TODO

pub mod buffer;
pub mod contents;
pub mod mapping;
pub mod meter;
pub mod one_buffer;
pub mod shadow;
pub mod slots;
pub mod storage;
pub mod summary;
pub mod traffic;
