//! The commands for the fixed-function pipeline.

pub mod arrays;
pub mod lists;
