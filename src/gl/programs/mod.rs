//! Programs and pipelines, as far as they decide which arrays and buffers a draw uses.

pub mod commands;
pub mod errors;
pub mod rules;
pub mod state;

pub use errors::ProgramError;
pub use state::inputs::{KnownLocations, MissingInput, MissingInputs};
pub use state::needs::{BlockNeed, Contents};
pub use state::selection::{Programs, Selection};
pub use state::usage::{BlockBindings, GivenBinding, Input, LateLocation, Linked, Part, ProgramUsage, Scalar, Shaders};
