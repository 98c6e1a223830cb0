//! What the model holds of buffers, with the errors that GL gives.

pub mod bindings;
pub mod buffer;
pub mod contents;
pub mod holders;
pub mod index_blocks;
pub mod mapping;
pub mod meter;
pub mod shadow;
pub mod shared;
pub mod slots;
pub mod storage;
pub mod summary;
pub mod traffic;
