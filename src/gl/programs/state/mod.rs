//! TODO

pub mod needs;
pub mod selection;
pub mod usage;
