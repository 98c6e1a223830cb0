//! TODO

pub mod layouts;
pub mod reads;
pub mod suspect_indices;
