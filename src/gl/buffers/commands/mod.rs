//! The commands for buffers.

pub mod arguments;
pub mod bind;
pub mod bytes;
pub mod mapping;
pub mod names;
pub mod queries;
pub mod storage;
pub mod unmapping;
pub mod upload;
pub mod weighing;
