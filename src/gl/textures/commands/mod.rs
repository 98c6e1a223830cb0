//! The commands for textures.

pub mod bind;
pub mod buffer_textures;
pub mod pixels;
