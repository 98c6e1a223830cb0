//! Asks the driver which attributes, blocks and buffer textures a program uses.

mod blocks;

pub use blocks::LAYOUT;

use crate::driver::gl;
use crate::gl::programs::{Input, Linked, Part, ProgramUsage, Scalar};
use crate::gl::vertex_arrays::state::array::location;
use crate::glsl::{Obstacle, Source, Sources, TexelUniform, shape};
use crate::limits;
use crate::registry::enums::*;
use crate::registry::{Feature, Meaning, Profile, Shape, Stage, Target, Version, enum_meaning};
use std::ffi::CStr;

const NAME_LENGTH: usize = limits::NAME_BYTES.value;

/// For each stage, the property that says whether it refers to a resource.
pub const REFERS: [u32; 6] = [
    GL_REFERENCED_BY_VERTEX_SHADER,
    GL_REFERENCED_BY_TESS_CONTROL_SHADER,
    GL_REFERENCED_BY_TESS_EVALUATION_SHADER,
    GL_REFERENCED_BY_GEOMETRY_SHADER,
    GL_REFERENCED_BY_FRAGMENT_SHADER,
    GL_REFERENCED_BY_COMPUTE_SHADER,
];

/// The one integer that `ask` has the driver write.
fn value(ask: impl FnOnce(*mut u32) -> usize) -> u32 {
    let mut value = 0;
    ask(&raw mut value);
    value
}

/// The name of up to `NAME_LENGTH` bytes that `ask` has the driver write.
fn name(ask: impl FnOnce(*mut u8) -> usize) -> String {
    let mut bytes = [0u8; NAME_LENGTH + 1];
    ask(bytes.as_mut_ptr());
    let name = CStr::from_bytes_until_nul(&bytes).unwrap_or_default();
    if name.count_bytes() + 1 >= NAME_LENGTH {
        limits::NAME_BYTES.reach();
    }
    name.to_string_lossy().into_owned()
}

pub fn scalar(kind: u32) -> Option<Scalar> {
    match kind {
        GL_FLOAT
        | GL_FLOAT_VEC2..=GL_FLOAT_VEC4
        | GL_FLOAT_MAT2..=GL_FLOAT_MAT4
        | GL_FLOAT_MAT2x3..=GL_FLOAT_MAT4x3 => Some(Scalar::Float),
        GL_INT | GL_INT_VEC2..=GL_INT_VEC4 | GL_UNSIGNED_INT | GL_UNSIGNED_INT_VEC2..=GL_UNSIGNED_INT_VEC4 => {
            Some(Scalar::Integer)
        }
        GL_DOUBLE | GL_DOUBLE_VEC2..=GL_DOUBLE_VEC4 | GL_DOUBLE_MAT2..=GL_DOUBLE_MAT4x3 => Some(Scalar::Double),
        _ => None,
    }
}

fn built_in_location(name: &str) -> Option<u32> {
    Some(match name {
        "gl_Vertex" => location::VERTEX,
        "gl_Normal" => location::NORMAL,
        "gl_Color" => location::COLOR,
        "gl_SecondaryColor" => location::SECONDARY_COLOR,
        "gl_FogCoord" => location::FOG,
        _ => location::TEXTURE + name.strip_prefix("gl_MultiTexCoord")?.parse::<u32>().ok().filter(|&unit| unit < 8)?,
    })
}

/// A program that exists. Every unsafe block below gives the driver room for all that its query writes.
pub struct Program<'a> {
    profile: &'a Profile,
    pub name: u32,
}

impl<'a> Program<'a> {
    pub fn new(profile: &'a Profile, name: u32) -> Option<Self> {
        // SAFETY: it takes an integer.
        (profile.version >= Version(20) && unsafe { gl!(glIsProgram, name) } as u8 != 0)
            .then_some(Self { profile, name })
    }

    pub fn parameter(&self, query: u32) -> u32 {
        // SAFETY: see `Program`.
        value(|out| unsafe { gl!(glGetProgramiv, self.name, query, out) })
    }

    /// How many uniform or storage blocks it has.
    pub fn block_count(&self, target: Target) -> u32 {
        if target == Target::Storage {
            self.resources(GL_SHADER_STORAGE_BLOCK).end
        } else {
            self.parameter(GL_ACTIVE_UNIFORM_BLOCKS)
        }
    }

    /// The attached shaders, each with its stage unless that is a vendor's.
    pub fn shaders(&self) -> Vec<(u32, Option<Stage>)> {
        let mut shaders = vec![0u32; self.parameter(GL_ATTACHED_SHADERS) as usize];
        // SAFETY: see `Program`.
        unsafe { gl!(glGetAttachedShaders, self.name, shaders.len(), 0, shaders.as_mut_ptr()) };
        shaders
            .into_iter()
            .map(|shader| (shader, Stage::from_value(shader_parameter(shader, GL_SHADER_TYPE))))
            .collect()
    }

    /// What it has just been linked from. `compiled` gives a shader's source if that is not the one that it has now.
    pub fn linked(&self, compiled: impl Fn(u32) -> Option<String>) -> Linked {
        let shaders = self.shaders();
        let source = |&(shader, stage): &(u32, Option<Stage>)| {
            let text = Some(compiled(shader).unwrap_or_else(|| shader_source(shader))).filter(|text| !text.is_empty());
            Some(Source { stage: stage?, text: text? })
        };
        Linked {
            sources: shaders.iter().map(source).collect::<Option<_>>().ok_or(Obstacle::NoSource),
            is_direct: shaders.iter().all(|(_, stage)| matches!(stage, Some(Stage::Vertex | Stage::Fragment))),
            shaders: shaders.iter().map(|&(shader, _)| shader).collect(),
            is_separable: self.profile.has(Feature::Pipelines) && self.parameter(GL_PROGRAM_SEPARABLE) != 0,
            ..Linked::default()
        }
    }

    /// The invocations in a work group of a compute program that fixes their number.
    pub fn group_size(&self) -> u64 {
        let mut size = [1u32; 3];
        // SAFETY: see `Program`.
        unsafe { gl!(glGetProgramiv, self.name, GL_COMPUTE_WORK_GROUP_SIZE, size.as_mut_ptr()) };
        size.into_iter().map(u64::from).product()
    }

    /// A uniform's name, its number of elements, and its type.
    pub fn active_uniform(&self, index: u32) -> (String, u32, u32) {
        let (mut length, mut kind) = (0u32, 0u32);
        // SAFETY: see the type.
        let name = name(|out| unsafe {
            gl!(glGetActiveUniform, self.name, index, NAME_LENGTH, 0, &raw mut length, &raw mut kind, out)
        });
        (name, length, kind)
    }

    pub fn uniform_location(&self, name: &str) -> i32 {
        let terminated = format!("{name}\0");
        // SAFETY: the name is a C string.
        unsafe { gl!(glGetUniformLocation, self.name, terminated.as_ptr()) as i32 }
    }

    /// The draw buffer that an output of its fragment shader goes to.
    pub fn output_location(&self, name: &str) -> Option<u32> {
        let terminated = format!("{name}\0");
        // SAFETY: the name is a C string.
        u32::try_from(unsafe { gl!(glGetFragDataLocation, self.name, terminated.as_ptr()) } as i32).ok()
    }

    /// The name and location of a uniform, or of each of its elements. One in a block has none.
    pub fn uniform_elements(&self, index: u32) -> Vec<(String, i32)> {
        let (name, first) =
            (self.resource_name(GL_UNIFORM, index), self.property(GL_UNIFORM, index, GL_LOCATION) as i32);
        let (Some(array), 0..) = (name.strip_suffix("[0]"), first) else {
            return if first < 0 { Vec::new() } else { vec![(name, first)] };
        };
        let names = (0..self.property(GL_UNIFORM, index, GL_ARRAY_SIZE)).map(|number| format!("{array}[{number}]"));
        names.map(|name| (self.uniform_location(&name), name)).map(|(location, name)| (name, location)).collect()
    }

    fn attributes(&self, usage: &mut ProgramUsage, sources: &Sources) {
        for index in 0..self.parameter(GL_ACTIVE_ATTRIBUTES) {
            let (mut elements, mut kind) = (0u32, 0u32);
            // SAFETY: see `Program`.
            let name = name(|out| unsafe {
                gl!(glGetActiveAttrib, self.name, index, NAME_LENGTH, 0, &raw mut elements, &raw mut kind, out)
            });
            if name.starts_with("gl_") {
                usage.attributes |= built_in_location(&name).map_or(0, |location| 1 << location);
                continue;
            }
            let terminated = format!("{name}\0");
            // SAFETY: the name is a C string.
            let first = unsafe { gl!(glGetAttribLocation, self.name, terminated.as_ptr()) } as u32;
            let Shape { columns, rows, .. } = shape(kind);
            let input = Input {
                is_always_read: sources.always_evaluates(&name),
                name,
                scalar: scalar(kind),
                rows,
                is_matrix: columns > 1,
            };
            for location in (first..location::GENERIC).take(elements as usize * columns as usize) {
                usage.attributes |= 1 << location;
                usage.input_kinds.add(location, &input);
                usage.inputs.insert(location, input.clone());
            }
        }
    }

    pub fn resources(&self, interface: u32) -> std::ops::Range<u32> {
        // SAFETY: see `Program`.
        0..value(|out| unsafe { gl!(glGetProgramInterfaceiv, self.name, interface, GL_ACTIVE_RESOURCES, out) })
    }

    pub fn property(&self, interface: u32, index: u32, property: u32) -> u32 {
        // SAFETY: see `Program`.
        value(|out| unsafe {
            gl!(glGetProgramResourceiv, self.name, interface, index, 1, &raw const property, 1, 0, out)
        })
    }

    pub fn resource_name(&self, interface: u32, index: u32) -> String {
        // SAFETY: see `Program`.
        name(|out| unsafe { gl!(glGetProgramResourceName, self.name, interface, index, NAME_LENGTH, 0, out) })
    }

    fn texel_uniforms(&self, index: u32, sources: &Sources) -> Vec<TexelUniform> {
        let image = match enum_meaning(self.property(GL_UNIFORM, index, GL_TYPE)) {
            Meaning::BufferImage => true,
            Meaning::BufferSampler => false,
            _ => return Vec::new(),
        };
        let (program, stages) = (self.name, self.stages(GL_UNIFORM, index));
        let uniform = |(name, location): (String, i32)| TexelUniform {
            footprint: sources.texels(&name),
            name,
            program,
            location,
            image,
            stages,
        };
        self.uniform_elements(index).into_iter().map(uniform).collect()
    }

    /// The bytes that one vertex takes of each captured variable, or `None` where the next goes to another slot.
    fn captured_sizes(&self) -> impl Iterator<Item = Option<u64>> {
        (0..self.parameter(GL_TRANSFORM_FEEDBACK_VARYINGS)).map(|index| {
            let (mut elements, mut kind) = (0u32, 0u32);
            // SAFETY: see `Program`.
            let name = name(|out| unsafe {
                gl!(
                    glGetTransformFeedbackVarying,
                    self.name,
                    index,
                    NAME_LENGTH,
                    0,
                    &raw mut elements,
                    &raw mut kind,
                    out
                )
            });
            let Shape { columns, rows, scalar } = shape(kind);
            (name != "gl_NextBuffer").then(|| u64::from(elements) * u64::from(columns * rows * scalar))
        })
    }

    fn feedback_strides(&self, is_separate: bool) -> Vec<(u32, u64)> {
        if self.profile.has(Feature::FeedbackLayouts) && self.profile.has(Feature::ProgramInterface) {
            let slot = |index| {
                let get = |property| self.property(GL_TRANSFORM_FEEDBACK_BUFFER, index, property);
                (get(GL_BUFFER_BINDING), get(GL_TRANSFORM_FEEDBACK_BUFFER_STRIDE).into())
            };
            return self.resources(GL_TRANSFORM_FEEDBACK_BUFFER).map(slot).collect();
        }
        let sizes: Vec<_> = self.captured_sizes().collect();
        let strides: Vec<u64> = if is_separate {
            sizes.into_iter().flatten().collect()
        } else {
            sizes.split(Option::is_none).map(|slot| slot.iter().flatten().sum()).collect()
        };
        (0..).zip(strides).filter(|&(_, stride)| stride > 0).collect()
    }

    /// `None` if the last link failed: the driver still runs the one before, but no longer describes it.
    pub fn usage(&self, linked: &Linked, sources: &Sources) -> Option<ProgramUsage> {
        if self.parameter(GL_LINK_STATUS) == 0 {
            return None;
        }
        let parts = vec![Part { program: self.name, stages: GL_ALL_SHADER_BITS }];
        let mut usage = ProgramUsage { vertex_program: self.name, parts, ..ProgramUsage::default() };
        self.attributes(&mut usage, sources);
        if self.profile.has(Feature::ProgramInterface) {
            let kinds = [
                (Target::Uniform, GL_UNIFORM_BLOCK),
                (Target::Storage, GL_SHADER_STORAGE_BLOCK),
                (Target::Atomic, GL_ATOMIC_COUNTER_BUFFER),
            ];
            for (target, interface) in kinds.into_iter().filter(|&(target, _)| self.profile.has_target(target)) {
                usage
                    .blocks
                    .extend(self.resources(interface).map(|index| self.block(target, interface, index, sources)));
            }
            usage.texels = self.resources(GL_UNIFORM).flat_map(|index| self.texel_uniforms(index, sources)).collect();
        } else if self.profile.has(Feature::UniformBuffers) {
            usage.blocks =
                (0..self.parameter(GL_ACTIVE_UNIFORM_BLOCKS)).map(|index| self.early_block(index, sources)).collect();
        }
        if self.profile.has(Feature::Feedback) {
            let separate = self.parameter(GL_TRANSFORM_FEEDBACK_BUFFER_MODE) == GL_SEPARATE_ATTRIBS;
            usage.feedback_slots = if separate { self.parameter(GL_TRANSFORM_FEEDBACK_VARYINGS) } else { 1 };
            if linked.is_direct {
                usage.feedback_strides = self.feedback_strides(separate);
            }
        }
        Some(usage)
    }
}

pub fn shader_parameter(shader: u32, query: u32) -> u32 {
    // SAFETY: every query made here has one value.
    value(|out| unsafe { gl!(glGetShaderiv, shader, query, out) })
}

pub fn shader_source(shader: u32) -> String {
    let mut text = vec![0u8; shader_parameter(shader, GL_SHADER_SOURCE_LENGTH) as usize];
    // SAFETY: it writes no more than it is told to.
    unsafe { gl!(glGetShaderSource, shader, text.len(), 0, text.as_mut_ptr()) };
    String::from_utf8_lossy(&text).trim_end_matches('\0').into()
}

/// The program of a pipeline whose uniforms `glUniform*` sets.
pub fn active_program(pipeline: u32) -> u32 {
    // SAFETY: the query has one value.
    value(|out| unsafe { gl!(glGetProgramPipelineiv, pipeline, GL_ACTIVE_PROGRAM, out) })
}

pub fn is_shader(name: u32) -> bool {
    // SAFETY: it takes an integer.
    (unsafe { gl!(glIsShader, name) }) as u8 != 0
}

/// The bit and the program of each stage that a pipeline, which exists, has.
pub fn pipeline_stages(profile: &Profile, pipeline: u32) -> Vec<(u32, u32)> {
    // SAFETY: the query has one value.
    let program = |stage: u32| value(|out| unsafe { gl!(glGetProgramPipelineiv, pipeline, stage, out) });
    let stages = Stage::ALL.into_iter().filter(|&stage| profile.has_stage(stage));
    let stages = stages.map(|stage| (stage.bit(), program(stage.value())));
    stages.filter(|&(_, program)| program != 0).collect()
}
