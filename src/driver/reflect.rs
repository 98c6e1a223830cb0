//! Asks the driver which attributes, blocks and buffer textures a program uses.

use crate::driver::gl;
use crate::gl::programs::{Input, Linked, Part, ProgramUsage, Scalar};
use crate::gl::vertex_arrays::state::array::location;
use crate::glsl::{Array, Block, Footprint, Member, Obstacle, Source, Sources, TexelUniform, shape};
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

/// What lays a member out, as a resource's property and as a uniform's parameter.
pub const LAYOUT: [(u32, u32); 6] = [
    (GL_TYPE, GL_UNIFORM_TYPE),
    (GL_OFFSET, GL_UNIFORM_OFFSET),
    (GL_IS_ROW_MAJOR, GL_UNIFORM_IS_ROW_MAJOR),
    (GL_MATRIX_STRIDE, GL_UNIFORM_MATRIX_STRIDE),
    (GL_ARRAY_STRIDE, GL_UNIFORM_ARRAY_STRIDE),
    (GL_ARRAY_SIZE, GL_UNIFORM_SIZE),
];

/// GL gives 0 or -1 for what does not apply.
fn positive(value: u32) -> Option<u64> {
    (value as i32 > 0).then_some(value.into())
}

fn array(stride: u32, length: u32) -> Option<Array> {
    Some(Array { stride: positive(stride)?, length: positive(length) })
}

fn member(name: String, [kind, offset, row_major, matrix_stride, array_stride, array_size]: [u32; 6]) -> Member {
    let shape = shape(kind);
    let [columns, rows, scalar] = [shape.columns, shape.rows, shape.scalar].map(u64::from);
    let (vectors, length) = if columns > 1 && row_major != 0 { (rows, columns) } else { (columns, rows) };
    let width = (vectors - 1) * positive(matrix_stride).unwrap_or(0) + length * scalar;
    Member {
        name,
        offset: positive(offset).unwrap_or(0),
        width,
        shape,
        matrix_stride: positive(matrix_stride).unwrap_or(0),
        is_row_major: columns > 1 && row_major != 0,
        inner: array(array_stride, array_size),
        outer: None,
    }
}

/// Where a block's last member ends. Only padding to 16 bytes can follow it.
fn needed(members: &[Member], size: u64) -> u64 {
    members.iter().map(Member::end).max().unwrap_or(0).clamp(size.saturating_sub(15), size)
}

fn unpadded(members: &[Member]) -> u64 {
    const VECTOR: u64 = 16;
    let arrays = members.iter().filter_map(|member| member.inner);
    arrays.map(|array| VECTOR.saturating_sub(array.stride) * array.length.unwrap_or(1)).sum()
}

/// What the driver says of a block, whichever way it is asked.
struct BlockNumbers {
    index: u32,
    binding: u32,
    size: u32,
    stages: u32,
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

    fn stages(&self, interface: u32, index: u32) -> u32 {
        let refers = |&stage: &Stage| {
            self.profile.has_stage(stage) && self.property(interface, index, REFERS[stage as usize]) != 0
        };
        Stage::ALL.into_iter().filter(refers).fold(0, |stages, stage| stages | stage.bit())
    }

    /// `interface` is `GL_UNIFORM` or `GL_BUFFER_VARIABLE`.
    fn member(&self, interface: u32, index: u32) -> Member {
        let get = |property| self.property(interface, index, property);
        let mut member = member(self.resource_name(interface, index), LAYOUT.map(|(property, _)| get(property)));
        if interface == GL_BUFFER_VARIABLE {
            member.outer = array(get(GL_TOP_LEVEL_ARRAY_STRIDE), get(GL_TOP_LEVEL_ARRAY_SIZE));
        }
        member
    }

    /// Describes a uniform, in a context without `ARB_program_interface_query`.
    fn early_member(&self, index: u32) -> Member {
        // SAFETY: see `Program`.
        let get =
            |query: u32| value(|out| unsafe { gl!(glGetActiveUniformsiv, self.name, 1, &raw const index, query, out) });
        let (name, ..) = self.active_uniform(index);
        member(name, LAYOUT.map(|(_, query)| get(query)))
    }

    fn block(&self, target: Target, interface: u32, index: u32, sources: &Sources) -> Block {
        let get = |property| self.property(interface, index, property);
        let name = if target == Target::Atomic { String::new() } else { self.resource_name(interface, index) };
        let mut members = vec![0u32; get(GL_NUM_ACTIVE_VARIABLES) as usize];
        let list = GL_ACTIVE_VARIABLES;
        // SAFETY: see `Program`.
        unsafe {
            gl!(
                glGetProgramResourceiv,
                self.name,
                interface,
                index,
                1,
                &raw const list,
                members.len(),
                0,
                members.as_mut_ptr()
            )
        };
        let kind = if target == Target::Storage { GL_BUFFER_VARIABLE } else { GL_UNIFORM };
        let members: Vec<_> = members.into_iter().map(|member| self.member(kind, member)).collect();
        let footprint = if target == Target::Atomic {
            sources.atomic_counters(&members)
        } else {
            sources.block(target, &name, &members)
        };
        // Mesa says that no stage refers to a storage block that is only written to, or whose only use is an array as
        // long as its buffer, with a computed index.
        let listed = self.stages(interface, index);
        let stages = listed | if target == Target::Storage { footprint.stages } else { 0 };
        // A stand-in finds every use, so there the same goes for any block that is nothing but such an array.
        let is_in_list = |member: &Member| member.outer.or(member.inner).is_some_and(|array| array.length.is_none());
        let is_hidden = stages != 0 && (listed == 0 || self.profile.has_stand_in && members.iter().all(is_in_list));
        let numbers = BlockNumbers { index, binding: get(GL_BUFFER_BINDING), size: get(GL_BUFFER_DATA_SIZE), stages };
        Block { is_hidden, ..self.block_of((target, name), numbers, members, footprint, sources) }
    }

    /// One that is not hidden.
    fn block_of(
        &self,
        (target, name): (Target, String),
        BlockNumbers { index, binding, size, stages }: BlockNumbers,
        members: Vec<Member>,
        footprint: Footprint,
        sources: &Sources,
    ) -> Block {
        Block {
            may_declare_binding: sources.may_declare_binding(target, &name),
            target,
            name,
            program: self.name,
            index,
            binding,
            size: size.into(),
            needed: needed(&members, size.into()),
            unpadded: unpadded(&members),
            members: members.into(),
            stages,
            is_hidden: false,
            has_loose_layout: false,
            footprint,
        }
    }

    /// A uniform block of a context without `ARB_program_interface_query`.
    fn early_block(&self, index: u32, sources: &Sources) -> Block {
        // SAFETY: see `Program`.
        let get = |query: u32| value(|out| unsafe { gl!(glGetActiveUniformBlockiv, self.name, index, query, out) });
        // SAFETY: see `Program`.
        let name = name(|out| unsafe { gl!(glGetActiveUniformBlockName, self.name, index, NAME_LENGTH, 0, out) });
        let stages = (get(GL_UNIFORM_BLOCK_REFERENCED_BY_VERTEX_SHADER) * GL_VERTEX_SHADER_BIT)
            | (get(GL_UNIFORM_BLOCK_REFERENCED_BY_FRAGMENT_SHADER) * GL_FRAGMENT_SHADER_BIT);
        let (size, binding) = (get(GL_UNIFORM_BLOCK_DATA_SIZE), get(GL_UNIFORM_BLOCK_BINDING));
        let mut members = vec![0u32; get(GL_UNIFORM_BLOCK_ACTIVE_UNIFORMS) as usize];
        // SAFETY: see `Program`.
        unsafe {
            gl!(
                glGetActiveUniformBlockiv,
                self.name,
                index,
                GL_UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES,
                members.as_mut_ptr()
            )
        };
        let members: Vec<_> = members.into_iter().map(|member| self.early_member(member)).collect();
        let footprint = sources.block(Target::Uniform, &name, &members);
        self.block_of(
            (Target::Uniform, name),
            BlockNumbers { index, binding, size, stages },
            members,
            footprint,
            sources,
        )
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
