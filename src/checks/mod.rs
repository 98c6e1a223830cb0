//! The rules: state and a call in, findings out. One file for each family.
#![forbid(unsafe_code)]

pub mod advice;
mod barriers;
mod block_causes;
mod blocks;
mod capture;
pub mod client;
mod finding;
mod indices;
mod indirect;
mod inputs;
mod inspection;
mod layouts;
pub mod leaks;
pub mod mappings;
pub mod names;
mod origins;
mod overrun_causes;
pub mod plain;
mod pointers;
pub mod portability;
mod questions;
pub mod races;
pub mod rejected;
mod shader_overruns;
mod shader_runs;
mod stale_bindings;
mod streams;
mod suspect_indices;
mod transfers;
mod vertices;

pub use finding::{Finding, Rule, Severity, quoted};
pub use inspection::{Environment, Inspection, MappedMemory, Reader};
pub use questions::Question;
pub use shader_runs::{Checking, ShaderRun};
