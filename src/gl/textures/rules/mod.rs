//! Bindery's own rules on textures.

pub mod pixels;
pub mod samplers;
