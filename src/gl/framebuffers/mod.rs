//! Framebuffers and renderbuffers.

pub mod commands;
pub mod errors;
pub mod pixels;
pub mod state;
pub mod targets;

pub use state::{Attached, Attachment, Framebuffer, FramebufferBindings, Renderbuffer};
pub use targets::{DrawTarget, Output, Plane, Surface};
