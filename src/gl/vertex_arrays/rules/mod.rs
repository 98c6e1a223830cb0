//! TODO

pub mod inputs;
