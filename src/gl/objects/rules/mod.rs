//! TODO

pub mod bad_names;
pub mod leaks;
