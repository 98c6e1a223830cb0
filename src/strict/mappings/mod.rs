//! TODO

pub mod coherence;
pub mod guard;
pub mod hooks;
