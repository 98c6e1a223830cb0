//! Bindery's own rules on objects of any kind.

pub mod bad_names;
pub mod leaks;
