//! A context and its share group, and the commands that are about no one kind of object.

pub mod commands;
pub mod state;

pub use commands::queries::Value;
pub use state::debug_groups::DebugGroups;
pub use state::model::Model;
pub use state::share_group::{Objects, ShareGroup};
pub use state::versions::{Changes, GroupVersions};
