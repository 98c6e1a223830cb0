//! GL's rules and ours, by subject. This is safe code, and never calls the driver itself.

#![forbid(unsafe_code)]
#![allow(non_snake_case)]

pub mod buffers;
pub mod call;
pub mod command;
pub mod consequences;
pub mod context;
pub mod draw;
pub mod driver_errors;
pub mod environment;
pub mod errors;
pub mod feedback;
pub mod finding;
pub mod framebuffers;
pub mod history;
pub mod hooks;
pub mod inspection;
pub mod legacy;
pub mod objects;
pub mod programs;
#[cfg(test)]
pub mod properties;
pub mod raster;
pub mod rejected;
pub mod routes;
pub mod sync;
pub mod textures;
pub mod touched;
pub mod types;
pub mod unknown;
pub mod vertex_arrays;

pub use call::{Call, Event, Outcome, Stop};
pub use command::{Bindings, Command, Group, LazyLock};
pub use environment::{Driver, Environment};
pub use errors::{ErrorCode, Fault, Rejection, Verdict};
pub use finding::{Diagnosis, Finding, Rule, Severity};
pub use history::{History, Topic};
pub use hooks::{Hooks, InspectionHooks, PixelEvent, Uninspected, Watcher};
pub use inspection::{Inspection, Reader};
pub use rejected::Evidence;
pub use routes::Route;
pub use touched::Touched;
pub use unknown::{Quirk, Unknown};
