//! TODO

pub mod commands;
pub mod state;

pub use state::client::{Client, Restart};
