//! Buffer textures and pixel transfers.

pub mod commands;
pub mod rules;
pub mod state;

pub use state::buffer_textures::{BufferTextures, Texels};
pub use state::formats::{PixelFormat, TexelFormat};
pub use state::pixels::{Image, PixelStore};
