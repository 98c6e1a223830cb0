//! The C entry points, one file for each family. `build.rs` exports every `pub fn glName` here under that name and
//! its aliases. Each decodes its arguments, asks the model, and acts; `call` does what they have in common.
#![allow(non_snake_case)]

mod attributes;
mod bind;
mod call;
mod context;
mod data;
mod draw;
mod feedback;
mod fixed_function;
pub mod hot;
mod legacy;
mod mapping;
mod names;
mod pixels;
mod pointer;
mod program;
mod query;
mod query_object;
mod status;
mod switches;
mod sync;
mod texture;
pub mod types;
mod vertex_array;

pub use call::{Call, is_followed, no_context, unmodelled};
pub use context::{Context, CurrentContext, Group, System};
pub use pointer::{In, Out};

/// What every entry point file needs.
mod prelude {
    pub use super::call::{Call, Outcome, Touched, WhichBuffer};
    pub use super::pointer::{In, Out};
    pub use super::types::*;
    pub use crate::registry::enums::*;
    pub use crate::state::*;
}
