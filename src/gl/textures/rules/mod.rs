//! Bindery's own rules on textures.

mod black;
pub mod layout;
pub mod pixels;
pub mod samplers;
