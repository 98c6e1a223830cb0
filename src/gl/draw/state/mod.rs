//! TODO

pub mod draw;
pub mod indices;
pub mod scan;
