//! The model of GL's buffer rules: names, objects, bindings, and the error that each call earns.
//! It does no I/O and knows no driver.
#![forbid(unsafe_code)]

mod array_calls;
mod batch;
mod bindings;
mod buffer;
mod bytes;
mod census;
mod clearance;
mod client;
mod containers;
mod contents;
mod draw;
mod draw_errors;
mod epochs;
mod facts;
mod feedback;
mod fixed_queries;
mod group;
mod hazards;
mod history;
mod indices;
mod journal;
mod lost;
mod mapping;
mod measured;
mod meter;
mod model;
mod names;
mod needs;
mod one_buffer;
mod origin;
mod orphans;
mod pixels;
mod profile;
mod program;
#[cfg(test)]
pub mod properties;
mod query;
mod reads;
mod rejection;
mod scan;
mod selection;
mod shader;
mod shadow;
mod sharing;
mod storage;
mod streams;
mod target;
mod texel;
mod traffic;
mod uniforms;
mod unknown;
mod vertex_array;
mod vertex_format;

pub use array_calls::WhichArray;
pub use batch::{Aspect, Batch, BatchKey, CHECKED_COMMANDS, Detail, KEPT_COMMANDS};
pub use bindings::{Extent, Slot, check_run, grown};
pub use buffer::{Buffer, BufferId, BufferKey, MUTABLE_FLAGS, Mapping, Storage};
pub use bytes::{ByteRange, ByteSet, Strided, overlap, span};
pub use census::{Census, WINDOW_FRAMES};
pub use clearance::{Clearance, ClearedBlocks, ClearedIndices, KnownReaches};
pub use client::{Client, Restart, is_modelled_capability};
pub use containers::Containers;
pub use contents::{Extras, Unflushed};
pub use draw::{Draw, IndexRange, IndexType, Indirect, Vertices};
pub use draw_errors::{Fetch, WORK_GROUPS};
pub use epochs::{Epochs, Pace};
pub use facts::{FactTable, Facts, Trait};
pub use feedback::{Capture, Feedback};
pub use group::{Objects, ShareGroup};
pub use hazards::{Hazards, Moment, ShaderWrite, Timeline};
pub use history::{ArrayPast, DeletedContainer, DeletedContainers, History, Past, StrayElements};
pub use indices::{IndexFormat, IndexList, ScanKey, Scanned, Scans, joined};
pub use journal::{Chosen, Journal, Read, ShadowedIndices};

pub use lost::{Elsewhere, LostNames};
pub use measured::{Grain, Measurement, Provisional, Touches};
pub use meter::{Meter, MeterUser};
pub use model::{Model, Naming, Resolved};
pub use names::{NameTable, ObjectKind};
pub use needs::{BlockNeed, Contents};
pub use origin::{Origin, Site, Whence};
pub use orphans::{Orphan, Orphans};
pub use pixels::{Image, PIXEL_PARAMETERS, PixelStore};
pub use profile::{Api, Feature, Limit, Profile, Version};
pub use program::{
    Array, Block, BlockBindings, Footprint, Input, LateLocation, Linked, Member, Part, ProgramUsage, Scalar, Shaders,
    TexelUniform, Texels,
};
pub use reads::{PendingRead, Reads, Subset};
pub use rejection::{
    Bounds, ErrorCode, Rejection, Verdict, count, first_fault, require, require_aligned, require_argument,
    require_index,
};
pub use scan::{highest_index, index_range};
pub use selection::{Programs, Selection};
pub use shader::{Obstacle, Source, Stage, Unchecked};
pub use shadow::{IndexBound, SHADOW_LIMIT, Shadow};
pub use sharing::SharedChange;
pub use storage::{RangeUse, inside};
pub use streams::{Reach, Stream, Streams, hull};
pub use target::Target;
pub use texel::{PixelFormat, TexelFormat};
pub use traffic::{Traffic, Waste, WasteTallies, WasteTally};
pub use uniforms::{Stale, UniformChanges};
pub use unknown::{Quirk, Unknown};
pub use vertex_array::{Attribute, Pointed, VertexArray, VertexBinding, location};
pub use vertex_format::{ArrayKind, Format};
