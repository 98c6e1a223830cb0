//! TODO

pub mod commands;
pub mod rules;
pub mod state;

pub use state::needs::{BlockNeed, Contents};
pub use state::selection::{Programs, Selection};
pub use state::usage::{BlockBindings, Input, LateLocation, Linked, Part, ProgramUsage, Scalar, Shaders, Texels};
