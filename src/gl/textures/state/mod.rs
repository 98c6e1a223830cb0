//! What the model holds of textures, with the errors that GL gives.

pub mod buffer_textures;
pub mod completeness;
pub mod formats;
pub mod images;
pub mod pixels;
pub mod texture;
pub mod units;
