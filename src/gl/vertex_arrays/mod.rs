//! TODO

pub mod commands;
pub mod rules;
pub mod state;

pub use commands::attributes::GivenFormat;
pub use state::array::{Attribute, Location, Pointed, VertexArray, VertexBinding};
pub use state::calls::WhichArray;
pub use state::format::{ArrayKind, Format};
pub use state::streams::{Reach, Stream, Streams};
