//! TODO

pub mod bind;
pub mod bytes;
pub mod mapping;
pub mod names;
pub mod queries;
pub mod storage;
pub mod uploads;
