//! The commands for a context as a whole.

pub mod debug_groups;
pub mod driverless;
pub mod queries;
pub mod status;
pub mod switches;
