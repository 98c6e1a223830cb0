//! TODO

pub mod driverless;
pub mod queries;
pub mod status;
pub mod switches;
