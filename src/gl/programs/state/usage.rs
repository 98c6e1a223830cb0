//! What the current program reads and writes, as far as buffers and textures are concerned.

use crate::gl::objects::Origin;
use crate::gl::programs::BlockNeed;
use crate::gl::programs::SamplerUniform;
use crate::gl::programs::state::shaders::Shader;
use crate::gl::programs::{CompileFailure, Sampled, Uniforms};
use crate::glsl::{Block, ImageUniform, Obstacle, Source, TexelUniform};
use crate::registry::Target;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::AtomicU64;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Scalar {
    Float,
    Integer,
    Double,
}

/// What the vertex shader takes from one location.
#[derive(Clone, Debug)]
pub struct Input {
    pub name: String,
    /// `None` for a vendor's type.
    pub scalar: Option<Scalar>,
    pub rows: u8,
    pub is_matrix: bool,
    /// The source shows that every invocation reads it.
    pub is_always_read: bool,
}

/// Masks of generic locations.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct InputKinds {
    /// Those whose input has a `scalar`.
    pub known: u32,
    pub integers: u32,
    pub doubles: u32,
    pub matrices: u32,
    pub always_read: u32,
}

impl InputKinds {
    pub fn add(&mut self, location: u32, &Input { scalar, is_matrix, is_always_read, .. }: &Input) {
        self.matrices |= u32::from(is_matrix) << location;
        self.always_read |= u32::from(is_always_read) << location;
        self.known |= u32::from(scalar.is_some()) << location;
        self.integers |= u32::from(scalar == Some(Scalar::Integer)) << location;
        self.doubles |= u32::from(scalar == Some(Scalar::Double)) << location;
    }
}

/// A location that an input was given since its program's last link.
pub struct LateLocation {
    pub location: u32,
    pub set_by: Origin,
    /// The program has since asked where the input really is.
    pub was_asked_for: bool,
}

/// What a program was last linked from.
pub struct Linked {
    pub sources: Result<Vec<Source>, Obstacle>,
    /// It is known to have no stage between the vertex and the fragment shader.
    pub is_direct: bool,
    pub is_separable: bool,
    /// The names of its shaders.
    pub shaders: Vec<u32>,
    pub compiles: Vec<Shader>,
    pub is_log_read: AtomicBool,
    /// Its warnings have been looked for.
    pub is_heard: AtomicBool,
    /// The first of them that had not been compiled.
    pub failure: Option<CompileFailure>,
    pub origin: Origin,
    /// Whether the report has counted it as unchecked, and as checked.
    pub is_counted: [AtomicBool; 2],
}

impl Default for Linked {
    fn default() -> Self {
        let (is_direct, is_separable) = (false, false);
        Self {
            sources: Err(Obstacle::Binary),
            is_direct,
            is_separable,
            shaders: Vec::new(),
            compiles: Vec::new(),
            is_log_read: AtomicBool::new(false),
            is_heard: AtomicBool::new(false),
            failure: None,
            origin: None,
            is_counted: Default::default(),
        }
    }
}

/// A program, and the stages that it supplies.
#[derive(Clone, Copy, Debug)]
pub struct Part {
    pub program: u32,
    pub stages: u32,
}

#[derive(Clone, Default, Debug)]
pub struct ProgramUsage {
    /// Different for every usage in a group, and never 0.
    pub stamp: u64,
    pub parts: Vec<Part>,
    /// One bit for each location in a vertex array that is read.
    pub attributes: u64,
    /// The generic ones among them, by location.
    pub inputs: BTreeMap<u32, Input>,
    pub input_kinds: InputKinds,
    /// Since its link, one of those has been given a location other than the one that it has.
    pub has_misplaced_input: bool,
    /// Those whose locations nothing has fixed or asked for. Only `strict` mode looks for them.
    pub guessed_inputs: Vec<String>,
    /// The program that has the inputs.
    pub vertex_program: u32,
    /// There is no program: which arrays are read depends on lighting, fog and texturing.
    pub fixed_function: bool,
    /// There is no program, and no fixed function to take its place.
    pub lacks_program: bool,
    /// Those of each part, and the samplers among them that some stage always samples. Neither is known with no driver.
    pub uniforms: Vec<Arc<Uniforms>>,
    pub sampled: Vec<Sampled>,
    /// The period of `ObjectCounts` in which its programs were last counted as used.
    pub used_in: Arc<AtomicU64>,
    pub blocks: Vec<Block>,
    /// One of them shares binding 0 with another, for want of one of its own.
    pub has_block_conflict: bool,
    pub texels: Vec<TexelUniform>,
    /// Only `strict` mode looks for these two.
    pub images: Vec<ImageUniform>,
    pub may_overrun_arrays: bool,
    pub draw_needs: Vec<BlockNeed>,
    pub dispatch_needs: Vec<BlockNeed>,
    /// Equal for programs that ask the same of a vertex array, and never 0.
    pub inputs_number: u64,
    /// How many transform feedback slots, from the first, are written.
    pub feedback_slots: u32,
    /// Each slot that is written, and its bytes for one vertex. Empty unless every vertex drawn is one captured.
    pub feedback_strides: Vec<(u32, u64)>,
}

impl ProgramUsage {
    pub fn block(&self, program: u32, target: Target, index: u32) -> Option<&Block> {
        self.blocks.iter().find(|block| (block.program, block.target, block.index) == (program, target, index))
    }

    /// The first location of the input `name`.
    pub fn location_of(&self, name: &str) -> Option<u32> {
        self.inputs.iter().find(|(_, input)| input.name == name).map(|(&location, _)| location)
    }

    /// Every active sampler, whether or not it is always sampled.
    pub fn samplers(&self) -> impl Iterator<Item = &SamplerUniform> {
        self.uniforms.iter().flat_map(|uniforms| &uniforms.samplers).map(|sampler| &**sampler)
    }

    /// Whether it has a block of any kind, or a buffer texture.
    pub fn reaches_buffers(&self) -> bool {
        !self.texels.is_empty() || !self.blocks.is_empty()
    }

    pub fn needs_checked_version(&self) -> bool {
        self.reaches_buffers() || self.may_overrun_arrays
    }
}

#[derive(Clone, Copy)]
pub struct GivenBinding {
    pub binding: u32,
    pub by: Origin,
    /// Another that an earlier call gave the same block.
    pub before: Option<u32>,
}

/// The calls that gave a program's blocks their bindings.
#[derive(Default)]
pub struct BlockBindings {
    /// By target and block index.
    pub given: BTreeMap<(Target, u32), GivenBinding>,
    /// The link that undid earlier ones.
    pub reset_by: Origin,
}
