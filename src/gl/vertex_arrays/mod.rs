//! Vertex arrays and their attributes.

pub mod commands;
pub mod errors;
pub mod rules;
pub mod state;

pub use commands::pointers::{GivenFormat, Place, SetPointer};
pub use errors::VertexArrayError;
pub use rules::layouts::{Layout, Overlap};
pub use state::array::{Attribute, StrayElements, VertexArray, VertexBinding};
pub use state::calls::WhichArray;
pub use state::format::{ArrayKind, Format};
pub use state::streams::{Reach, Stream, Streams};
