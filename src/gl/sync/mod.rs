//! Fences, barriers and query objects, which show the order in which commands run.

pub mod commands;
pub mod errors;
pub mod state;

pub use state::timeline::{Moment, Timeline};
pub use state::waits::{Fence, FenceKey};
