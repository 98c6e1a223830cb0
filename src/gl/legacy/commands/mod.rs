//! TODO

pub mod arrays;
pub mod lists;
