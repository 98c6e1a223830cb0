//! TODO

pub mod waits;
