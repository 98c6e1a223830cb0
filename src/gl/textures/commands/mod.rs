//! The commands for textures.

pub mod buffer_textures;
pub mod pixels;
