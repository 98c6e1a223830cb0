//! What the rules and the careful functions may ask of the driver and of the process.

use crate::gl::buffers::{BadMemory, Buffer, BufferId};
use crate::gl::context::{Model, Objects};
use crate::gl::feedback::Capture;
use crate::gl::framebuffers::Output;
use crate::gl::objects::{Elsewhere, ObjectKind};
use crate::gl::programs::Linked;
use crate::gl::programs::{SamplerUniform, Shaders, Uniforms};
use crate::gl::textures::Gap;
use crate::gl::textures::PixelStore;
use crate::gl::textures::UnitState;
use crate::registry::TextureTarget;
use crate::registry::{Profile, Target};
use crate::sys::bytes::ByteRange;
use crate::sys::client::pages::Trust;
use std::ops::Range;
use std::ops::RangeInclusive;
use std::sync::Arc;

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
    /// `None` if the context has no such objects.
    fn exists(&self, profile: &Profile, kind: ObjectKind, name: u32) -> Option<bool>;
    /// The log of a program that is not linked.
    fn log_if_unlinked(&self, profile: &Profile, program: u32) -> Option<String>;
    /// The program whose uniforms `glUniform*` sets, or 0.
    fn uniform_owner(&self, model: &mut Model) -> u32;
    /// Those of a program that is linked. `shaders` keeps them.
    fn uniforms(&self, profile: &Profile, shaders: &mut Shaders, program: u32) -> Option<Arc<Uniforms>>;
    /// Gives the samplers at these positions the units that the driver has for them.
    fn read_units(&self, uniforms: &Uniforms, positions: Range<usize>);
    fn read_unit(&self, sampler: &SamplerUniform);
    /// `None` if the context has no such unit or target.
    fn unit(&self, profile: &Profile, unit: u32, target: TextureTarget) -> Option<UnitState>;
    /// The first gap within `levels` of the texture on a unit, in a context that has `Feature::LevelQueries`.
    fn gap(&self, profile: &Profile, unit: u32, target: TextureTarget, levels: RangeInclusive<u32>) -> Option<Gap>;
    /// The images that a draw would write to now.
    fn written_outputs(&self, profile: &Profile) -> Vec<Output>;
    /// Whether the fixed-function pipeline samples the unit's `GL_TEXTURE_2D`.
    fn is_textured_in_2d(&self, profile: &Profile, unit: u32) -> bool;
    /// The name and the status of the framebuffer that is `named`, or else of the one on `target`.
    fn framebuffer_status(&self, profile: &Profile, target: u32, named: Option<u32>) -> Option<(u32, u32)>;
    /// A mask of the stages that a draw runs.
    fn drawing_stages(&self, model: &Model) -> u32;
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
