//! TODO

pub mod commands;
pub mod state;

pub use state::waits::{Fence, FenceKey};
