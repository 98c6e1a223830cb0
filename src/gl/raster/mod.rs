//! What decides which pixels a draw leaves: tests, masks, blending and the like. Only `strict` mode follows this.

pub mod commands;
pub mod invalidation;
pub mod state;
pub mod transfers;

pub use state::Raster;
