//! TODO

pub mod formats;
pub mod pixels;
