//! Asks the driver how a program's uniform and storage blocks are laid out.

use super::{NAME_LENGTH, Program, REFERS, name, value};
use crate::driver::gl;
use crate::glsl::{Array, Block, Footprint, Member, Sources, shape};
use crate::registry::enums::*;
use crate::registry::{Stage, Target};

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
        kind,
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

impl Program<'_> {
    pub(super) fn stages(&self, interface: u32, index: u32) -> u32 {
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

    pub(super) fn block(&self, target: Target, interface: u32, index: u32, sources: &Sources) -> Block {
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
    pub(super) fn early_block(&self, index: u32, sources: &Sources) -> Block {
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
}
