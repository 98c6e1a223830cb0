//! Guarded mappings.

pub mod calls;
pub mod guard;
