//! TODO

pub mod attributes;
pub mod objects;
pub mod queries;
