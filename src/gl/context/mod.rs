//! TODO

pub mod commands;
pub mod state;

pub use commands::queries::Value;
pub use state::model::{Deleted, Model, Naming, Resolved};
pub use state::share_group::{Objects, ShareGroup};
pub use state::versions::{Epochs, Pace};
