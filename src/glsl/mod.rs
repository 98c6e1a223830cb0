//! Reads from GLSL source which bytes of a block or a buffer texture a shader uses, which GL's queries do not tell.
//! Only plain evidence counts: code under `#if`, in a macro, or with a shadowed name shows nothing.
#![forbid(unsafe_code)]

mod footprint;
mod tokens;
mod uses;

pub use footprint::Sources;
pub use tokens::mentions_buffers;
