//! Draws and dispatches.

pub mod commands;
pub mod errors;
pub mod limits;
pub mod rules;
pub mod state;

pub use commands::submit::DrawCall;
pub use limits::arrays::DrawLimits;
pub use limits::commands::{CommandsKey, ShadowVersions};
pub use limits::{DrawCaches, Judgement};
pub use rules::indices::Fetched;
pub use rules::overrun_causes::{IndexOverrun, VertexOverrun};
pub use rules::vertices::EnabledArray;
pub use state::draw::{Draw, IndexRange, IndexType, Indirect, Vertices, primitive_of};
pub use state::indices::{IndexFormat, IndexList, Scanned, ShadowedIndices};
pub use state::work::{MultiDraw, Starts, Work};
