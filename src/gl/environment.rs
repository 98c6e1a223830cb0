//! What the rules and the careful functions may ask of the driver and of the process.

use crate::gl::buffers::{BadMemory, Buffer, BufferId};
use crate::gl::context::{Model, Objects};
use crate::gl::feedback::Capture;
use crate::gl::objects::{Elsewhere, ObjectKind};
use crate::gl::programs::Linked;
use crate::gl::textures::PixelStore;
use crate::registry::{Profile, Target};
use crate::sys::bytes::ByteRange;
use crate::sys::client::pages::Trust;

/// Queries of the current context, each to be made only where it is valid.
pub trait Driver {
    fn integer(&self, query: u32) -> u32;
    fn capture(&self, profile: &Profile) -> Capture;
    fn pixel_store(&self, profile: &Profile) -> [PixelStore; 2];
    /// The width, height and depth of a level of the texture that is bound to `target`.
    fn texture_size(&self, target: u32, level: i32) -> [u32; 3];
    fn query_object(&self, name: u32, query: u32) -> u64;
    /// Draws no vertices, to learn whether a draw in `mode` is refused.
    fn draw_nothing(&self, mode: u32);
    /// Gives the model whatever the checks of a draw need and it does not know: the program in use, and primitive
    /// restart.
    fn prepare_for_draw(&self, model: &mut Model);
    /// What a program has just been linked from.
    fn linked(&self, model: &Model, program: u32) -> Option<Linked>;
    /// The source of a shader that is compiled.
    fn compiled_source(&self, profile: &Profile, shader: u32) -> Option<String>;
    /// How many uniform or storage blocks a program has; `None` if the name is no program's.
    fn block_count(&self, profile: &Profile, program: u32, target: Target) -> Option<u32>;
    fn is_shader(&self, name: u32) -> bool;
    /// Whether part of the program may call the driver directly.
    fn is_bypassed(&self) -> bool;
    /// Whether the process has a library that can write to buffers with no GL call.
    fn has_compute_api(&self) -> bool;
}

/// What rules may ask while they hold the share group's lock.
pub trait Environment {
    fn is_readable(&self, address: u64) -> bool;

    /// What is wrong with giving GL these bytes of client memory, if anything is known to be.
    fn bad_memory(&self, bytes: &ByteRange, trust: Trust) -> Option<BadMemory>;

    /// The bytes of `range` in the buffer that is bound to `target`.
    fn read_back(&self, target: Target, id: BufferId, buffer: &Buffer, range: &ByteRange) -> Option<Vec<u8>>;
    /// Another context that has or had `name`, which the context of the group `own` lacks.
    fn elsewhere(&self, own: &Objects, kind: ObjectKind, name: u32) -> Option<Elsewhere>;
    /// Whether the fixed-function pipeline, as it is set now, reads the array at `location`.
    fn reads_fixed_function(&self, location: u32) -> bool;

    /// Whether the attribute's constant is still (0, 0, 0, 1).
    fn has_initial_value(&self, location: u32) -> bool;

    /// A mask of the stages that a draw runs.
    fn drawing_stages(&self) -> u32;
    /// Whether a query is counting what transform feedback writes.
    fn counts_captured_primitives(&self) -> bool;
}
