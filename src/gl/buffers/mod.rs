//! Buffer objects: their names, storage, bytes, mappings and bindings.

pub mod commands;
pub mod errors;
pub mod faults;
pub mod rules;
pub mod state;

pub use commands::arguments::WhichBuffer;
pub use errors::{Bounds, BufferError};
pub use rules::advice::Upload;
pub use rules::client_memory::{Access, BadMemory, Proof};
pub use rules::mappings::Guarded;
pub use state::bindings::{BufferBindings, Naming};
pub use state::buffer::{Buffer, BufferId, BufferKey, Mapping, Storage};
pub use state::contents::{Extras, Unflushed};
pub use state::holders::Holders;
pub use state::meter::{Meter, MeterUser};
pub use state::shadow::Shadow;
pub use state::slots::{Extent, Slot};
pub use state::storage::RangeUse;
pub use state::summary::{Flag, Summaries, Summary};
pub use state::traffic::{Traffic, Waste, WasteTallies, WasteTally};
