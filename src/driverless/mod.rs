//! What takes the driver's place under `BINDERY_DRIVERLESS`: an EGL, and as much of GL beyond buffers as a program
//! needs to start and to reach its draws. It renders nothing.
//!
//! `build.rs` makes a C function of every `pub fn glName` and `pub fn eglName` here, and the shim forwards to those and
//! asks them as it would a driver. A command that has none does nothing.
#![allow(non_snake_case)]

mod attributes;
mod context;
mod egl;
mod framebuffers;
mod glx;
mod images;
mod introspection;
mod labels;
mod limits;
mod link;
mod names;
mod offer;
mod prelude;
mod programs;
mod properties;
mod query_objects;
mod settings;
mod shaders;
mod stage_layouts;
mod textures;
mod varyings;

use crate::registry::{CommandId, Profile, WindowSystem};
use egl::types::*;
use prelude::*;

/// A function's result, as it goes back to C.
trait Word {
    /// What it returns with an error.
    const FAILURE: usize = 0;

    fn into_word(self) -> usize;
}

impl Word for () {
    fn into_word(self) -> usize {
        0
    }
}

impl Word for bool {
    fn into_word(self) -> usize {
        self.into()
    }
}

impl Word for u32 {
    fn into_word(self) -> usize {
        self as usize
    }
}

impl Word for usize {
    fn into_word(self) -> usize {
        self
    }
}

/// A location.
impl Word for i32 {
    const FAILURE: usize = usize::MAX;

    fn into_word(self) -> usize {
        self as usize
    }
}

/// A resource's index.
pub struct Index(GLuint);

impl Word for Index {
    const FAILURE: usize = GL_INVALID_INDEX as usize;

    fn into_word(self) -> usize {
        self.0 as usize
    }
}

/// Runs a GL function in the thread's context. With none, it does nothing.
fn run<T: Word>(function: impl FnOnce(&mut Gl) -> Answer<T>) -> usize {
    let Some(context) = egl::current_context() else { return 0 };
    context.with_gl(|gl| match function(gl) {
        Ok(result) => result.into_word(),
        Err(error) => {
            gl.own.error.get_or_insert(error);
            T::FAILURE
        }
    })
}

#[allow(
    clippy::unnecessary_cast,
    clippy::useless_conversion,
    clippy::redundant_closure,
    unused_unsafe,
    unused_variables
)]
fn implemented(command: CommandId) -> Option<usize> {
    include!(concat!(env!("OUT_DIR"), "/stand_in.rs"))
}

/// The C function that does the command.
pub fn function(command: CommandId) -> Option<usize> {
    implemented(command).or_else(|| {
        let refusal = match command.window_system()? {
            WindowSystem::Glx => glx::refuse,
            WindowSystem::Egl => egl::refuse,
        };
        Some(refusal as *const () as usize)
    })
}

/// What the thread's EGL context offers.
pub fn current_profile() -> Option<Profile> {
    Some(egl::current_context()?.profile.clone())
}
