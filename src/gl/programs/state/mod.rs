//! What the model holds of programs, with the errors that GL gives.

pub mod inputs;
pub mod lookups;
pub mod needs;
pub mod selection;
pub mod shaders;
pub mod uniforms;
pub mod usage;
