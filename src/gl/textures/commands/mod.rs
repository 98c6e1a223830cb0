//! The commands for textures.

pub mod bind;
pub mod buffer_textures;
pub mod names;
pub mod parameters;
pub mod pixels;
pub mod storage;
