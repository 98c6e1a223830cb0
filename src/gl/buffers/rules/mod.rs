//! Bindery's own rules on buffers.

pub mod advice;
pub mod client_memory;
pub mod mappings;
pub mod pointers;
