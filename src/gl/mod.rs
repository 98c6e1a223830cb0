//! The C entry points, one module for each family. `build.rs` exports every `pub fn glName` here under that name and
//! its aliases. Each decodes its arguments, asks the model, and acts. A `glName_fast` beside it is tried first.
#![allow(non_snake_case)]

pub mod attributes;
pub mod bind;
pub mod data;
pub mod draw;
mod driverless;
mod feedback;
mod fixed_function;
mod handlers;
mod legacy;
pub mod mapping;
pub mod names;
mod pixels;
mod prelude;
pub mod program;
pub mod query;
mod query_object;
mod status;
pub mod switches;
mod sync;
mod texture;
pub mod types;
pub mod vertex_array;

pub use handlers::handle;
