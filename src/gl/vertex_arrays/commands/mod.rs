//! The commands for vertex arrays.

pub mod attributes;
pub mod buffers;
pub mod objects;
pub mod pointers;
pub mod queries;
