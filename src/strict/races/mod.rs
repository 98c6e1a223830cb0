//! TODO

pub mod barriers;
pub mod batch;
pub mod hazards;
pub mod journal;
pub mod reads;
pub mod sharing;
pub mod stale_bindings;
pub mod writes;
