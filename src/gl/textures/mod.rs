//! TODO

pub mod commands;
pub mod rules;
pub mod state;

pub use state::formats::{PixelFormat, TexelFormat};
pub use state::pixels::{Image, PixelStore};
