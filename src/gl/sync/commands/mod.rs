//! The commands for the order of commands.

pub mod fences;
pub mod query_objects;
