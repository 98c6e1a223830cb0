//! TODO

pub mod commands;
pub mod rules;
pub mod state;

pub use state::{Capture, Feedback};
