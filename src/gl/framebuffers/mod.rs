//! Framebuffers and renderbuffers.

pub mod commands;
pub mod errors;
pub mod state;

pub use state::{Attached, Attachment, Framebuffer, FramebufferBindings, Renderbuffer};
