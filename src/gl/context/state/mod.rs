//! TODO

pub mod answers;
pub mod model;
pub mod share_group;
pub mod versions;
