//! Textures and samplers, buffer textures, and pixel transfers.

pub mod commands;
pub mod errors;
pub mod rules;
pub mod state;

pub use state::buffer_textures::{BufferTextures, Texels};
pub use state::completeness::{Filters, Gap, Level, Usable};
pub use state::formats::{PixelFormat, TexelFormat};
pub use state::images::{Holds, Spoiling, Spoilt, StoredImage};
pub use state::pixels::{Image, PixelStore};
pub use state::texture::{Sampler, Sampling, Texture};
pub use state::units::{Facts, UnitState, Units};
