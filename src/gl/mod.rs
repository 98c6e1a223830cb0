//! GL's rules and ours, by subject. This is safe code, and never calls the driver itself.

#![allow(non_snake_case)]

pub mod buffers;
pub mod context;
pub mod draw;
pub mod errors;
pub mod feedback;
pub mod finding;
pub mod history;
pub mod inspection;
pub mod legacy;
pub mod objects;
pub mod programs;
#[cfg(test)]
pub mod properties;
pub mod rejected;
pub mod sync;
pub mod textures;
pub mod types;
pub mod unknown;
pub mod vertex_arrays;

pub use errors::{Bounds, ErrorCode, Rejection, Verdict};
pub use finding::{Finding, Rule, Severity};
pub use history::Route;
pub use inspection::{Environment, Inspection, Issued, MappedMemory, Reader};
pub use unknown::{Quirk, Unknown};
