//! TODO

pub mod clearance;
pub mod commands;
pub mod errors;
pub mod plain;
pub mod rules;
pub mod state;

pub use clearance::{Clearance, ClearedBlocks, ClearedIndices, KnownReaches};
pub use commands::submit::Submission;
pub use errors::Fetch;
pub use plain::{ClientMemory, Setup};
pub use rules::indices::Fetched;
pub use rules::overrun_causes::{IndexOverrun, VertexOverrun};
pub use rules::vertices::EnabledArray;
pub use state::draw::{Draw, IndexRange, IndexType, Indirect, Vertices};
pub use state::indices::{IndexFormat, IndexList, ScanKey, Scanned, Scans};
