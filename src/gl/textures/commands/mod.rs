//! TODO

pub mod buffer_textures;
pub mod pixels;
