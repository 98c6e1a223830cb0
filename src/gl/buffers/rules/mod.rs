//! TODO

pub mod advice;
pub mod client_memory;
pub mod mappings;
pub mod pointers;
