//! The model of GL's buffer rules: names, objects, bindings, and the error that each call earns.
//! It does no I/O and knows no driver.
#![forbid(unsafe_code)]

mod bindings;
mod buffer;
mod bytes;
mod census;
mod client;
mod containers;
mod contents;
mod draw;
mod feedback;
mod group;
mod hazards;
mod model;
mod names;
mod pixels;
mod profile;
mod program;
mod query;
mod rejection;
mod storage;
mod target;
mod texel;
mod vertex_array;
mod vertex_format;

pub use {
    bindings::*, buffer::*, bytes::*, census::*, client::*, containers::*, contents::*, draw::*, feedback::*, group::*,
    hazards::*, model::*, names::*, pixels::*, profile::*, program::*, rejection::*, storage::*, target::*, texel::*,
    vertex_array::*, vertex_format::*,
};

/// Locks a mutex even after a panic under it: the shim then stops using the model, but still writes its report.
pub fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
