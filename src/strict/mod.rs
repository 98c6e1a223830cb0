//! TODO

pub mod draws;
pub mod held_names;
pub mod mappings;
pub mod portability;
pub mod races;
pub mod shaders;
