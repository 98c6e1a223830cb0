//! Shaders, programs and pipelines, and their uniforms.

pub mod commands;
pub mod errors;
pub mod rules;
pub mod state;

pub use errors::ProgramError;
pub use state::inputs::{KnownLocations, MissingInput, MissingInputs};
pub use state::lookups::{Lookup, Lookups};
pub use state::needs::{BlockNeed, Contents};
pub use state::selection::{Programs, Selection};
pub use state::shaders::{CompileFailure, Shaders};
pub use state::uniforms::{Sampled, SamplerUniform, Uniform, Uniforms};
pub use state::usage::{BlockBindings, GivenBinding, Input, LateLocation, Linked, Part, ProgramUsage, Scalar};
