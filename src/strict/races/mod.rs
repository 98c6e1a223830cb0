//! Mistakes of order: races with the GPU, missing barriers, and changes that another context need not see.

pub mod barriers;
pub mod batch;
pub mod hazards;
pub mod image_stores;
pub mod journal;
#[cfg(test)]
mod properties;
pub mod reads;
pub mod shader_writes;
pub mod sharing;
pub mod stale_bindings;
pub mod writes;
