//! TODO

pub mod commands;
pub mod rules;
pub mod state;

pub use rules::advice::Upload;
pub use rules::client_memory::{Access, BadMemory, Proof};
pub use rules::mappings::Guarded;
pub use state::buffer::{Buffer, BufferId, BufferKey, Mapping, Storage};
pub use state::contents::{Extras, Unflushed};
pub use state::meter::{Meter, MeterUser};
pub use state::shadow::{IndexBound, Shadow};
pub use state::slots::{Extent, Slot};
pub use state::storage::RangeUse;
pub use state::summary::{FactTable, Facts, Trait};
pub use state::traffic::{Traffic, Waste, WasteTallies, WasteTally};
