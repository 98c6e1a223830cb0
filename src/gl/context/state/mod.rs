//! What the model holds of a context as a whole, with the errors that GL gives.

pub mod answers;
pub mod debug_groups;
pub mod debug_output;
pub mod model;
pub mod share_group;
pub mod versions;
