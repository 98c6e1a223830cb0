//! Transform feedback.

pub mod commands;
pub mod errors;
pub mod rules;
pub mod state;

pub use errors::FeedbackError;
pub use state::{Capture, Feedback};
