//! The calls on programs and their shaders.

pub mod blocks;
pub mod linking;
pub mod locations;
pub mod selection;
pub mod uniforms;
