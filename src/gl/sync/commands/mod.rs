//! TODO

pub mod fences;
pub mod query_objects;
