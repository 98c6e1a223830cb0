//! The commands for draws.

pub mod compute;
pub mod driverless;
pub mod indirect;
pub mod multi;
pub mod single;
pub mod submit;
