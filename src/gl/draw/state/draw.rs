//! Draws: their parameters, and the errors that GL gives them.

use crate::gl::buffers::{BufferError, Storage};
use crate::gl::context::Model;
use crate::gl::context::ShareGroup;
use crate::gl::draw::IndexFormat;
use crate::gl::draw::errors::{NEGATIVE_FIRST, bad_index_type};
use crate::gl::errors::{count, require, require_aligned};
use crate::gl::objects::Object;
use crate::gl::vertex_arrays::VertexArray;
use crate::gl::vertex_arrays::WhichArray;
use crate::gl::{ErrorCode, Group, Rejection, Verdict};
use crate::registry::enums::*;
use crate::registry::{Api, Feature, Profile, Target};
use crate::sys::bytes::{ByteRange, Strided, span};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Default)]
pub enum IndexType {
    #[default]
    Byte = 1,
    Short = 2,
    Int = 4,
}

impl IndexType {
    pub fn width(self) -> u64 {
        self as u64
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Byte => "GL_UNSIGNED_BYTE",
            Self::Short => "GL_UNSIGNED_SHORT",
            Self::Int => "GL_UNSIGNED_INT",
        }
    }

    pub fn max(self) -> u32 {
        u32::MAX >> (32 - 8 * self as u32)
    }

    pub fn values(self, bytes: &[u8]) -> impl Iterator<Item = u32> {
        bytes
            .chunks_exact(self as usize)
            .map(|index| index.iter().rfold(0, |value, &byte| value << 8 | u32::from(byte)))
    }
}

/// The least and greatest index of a draw, without the restart index.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub struct IndexRange {
    pub min: u32,
    pub max: u32,
}

#[derive(Clone, Copy, Debug)]
pub enum Vertices {
    From(u64),
    /// `pointer` is an offset into the element buffer, or with none an address.
    Indexed {
        kind: IndexType,
        pointer: u64,
        base: i32,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Draw {
    pub vertices: Vertices,
    pub count: u32,
    pub instances: u32,
    pub base_instance: u32,
}

impl Draw {
    #[inline]
    pub fn arrays(first: i32, vertices: i32) -> Verdict<Self> {
        let first = u64::try_from(first).or(Err(NEGATIVE_FIRST))?;
        Ok(Self { vertices: Vertices::From(first), count: count(vertices)?, instances: 1, base_instance: 0 })
    }

    #[inline]
    pub fn elements(profile: &Profile, indices: i32, kind: u32, pointer: usize, base: i32) -> Verdict<Self> {
        count(indices)?;
        Self::indexed(indices, profile.index_type(kind)?, pointer, base)
    }

    #[inline]
    pub fn indexed(indices: i32, kind: IndexType, pointer: usize, base: i32) -> Verdict<Self> {
        let vertices = Vertices::Indexed { kind, pointer: pointer as u64, base };
        Ok(Self { vertices, count: count(indices)?, instances: 1, base_instance: 0 })
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0 || self.instances == 0
    }

    pub fn index_type(&self) -> Option<IndexType> {
        if let Vertices::Indexed { kind, .. } = self.vertices { Some(kind) } else { None }
    }

    /// Where its indices are, if it has any.
    #[inline]
    pub fn index_bytes(&self) -> Option<ByteRange> {
        let Vertices::Indexed { kind, pointer, .. } = self.vertices else { return None };
        Some(pointer..pointer.saturating_add(u64::from(self.count) * kind.width()))
    }

    /// Over all its instances.
    pub fn vertex_count(&self) -> u64 {
        u64::from(self.count) * u64::from(self.instances)
    }

    #[inline]
    pub fn instanced(self, instances: i32, base_instance: u32) -> Verdict<Self> {
        Ok(Self { instances: count(instances)?, base_instance, ..self })
    }

    /// The draw that an indirect command stands for.
    #[inline]
    pub fn decode(command: &[u8], indexed: Option<IndexType>) -> Option<Self> {
        let mut words = command.as_chunks::<4>().0.iter().map(|&word| u32::from_le_bytes(word));
        let (count, instances, first) = (words.next()?, words.next()?, u64::from(words.next()?));
        let vertices = match indexed {
            Some(kind) => Vertices::Indexed { kind, pointer: first * kind.width(), base: words.next()? as i32 },
            None => Vertices::From(first),
        };
        Some(Self { vertices, count, instances, base_instance: words.next()? })
    }

    /// The draws of `commands`, given the bytes over their extent.
    pub fn decode_all<All: FromIterator<Self>>(
        bytes: &[u8],
        commands: Strided,
        indexed: Option<IndexType>,
    ) -> Option<All> {
        let within = Strided { start: 0, ..commands };
        (0..commands.count).map(|number| Self::decode(bytes.get(span(&within.element(number)))?, indexed)).collect()
    }
}

/// The vertices in one primitive of a mode that lists them one by one, and what that is called.
pub fn primitive_of(mode: u32) -> Option<(u32, &'static str)> {
    Some(match mode {
        GL_LINES => (2, "line"),
        GL_TRIANGLES => (3, "triangle"),
        GL_QUADS => (4, "quad"),
        GL_LINES_ADJACENCY => (4, "line"),
        GL_TRIANGLES_ADJACENCY => (6, "triangle"),
        _ => return None,
    })
}

/// Draw commands in the indirect buffer.
#[derive(Clone, Copy, Debug)]
pub struct Indirect {
    pub indexed: Option<IndexType>,
    pub commands: Strided,
    /// Where the parameter buffer holds the real number of commands.
    pub count_at: Option<u64>,
}

impl Profile {
    #[inline]
    pub fn index_type(&self, kind: u32) -> Verdict<IndexType> {
        match kind {
            GL_UNSIGNED_SHORT => Ok(IndexType::Short),
            GL_UNSIGNED_INT if self.has(Feature::IntIndices) => Ok(IndexType::Int),
            GL_UNSIGNED_BYTE => Ok(IndexType::Byte),
            _ => {
                self.allow_for_vendor(kind)?;
                Err(bad_index_type(kind).into())
            }
        }
    }

    #[inline]
    pub fn check_mode(&self, mode: u32) -> Verdict {
        let known = match mode {
            GL_POINTS..=GL_TRIANGLE_FAN => true,
            GL_QUADS..=GL_POLYGON => self.api == Api::Compatibility,
            GL_LINES_ADJACENCY..=GL_TRIANGLE_STRIP_ADJACENCY => self.has(Feature::Geometry),
            GL_PATCHES => self.has(Feature::Tessellation),
            _ => false,
        };
        require(known, Rejection::Unrelated(ErrorCode::Enum))
    }
}

impl Model {
    /// Counts the vertices that a draw gave to transform feedback.
    pub fn count_captured(&mut self, captured: u64) {
        let feedback = self.feedbacks.current_mut();
        feedback.vertices = feedback.vertices.saturating_add(captured);
    }

    /// Brings the current vertex array's streams up to date for the current program.
    #[inline]
    pub fn update_streams(&mut self) {
        if let Some(usage) = self.programs.usage() {
            self.arrays.current_mut().update_streams(usage);
        }
    }

    /// `None` while primitive restart is unknown.
    #[inline]
    pub fn index_format(&self, kind: IndexType) -> Option<IndexFormat> {
        Some(IndexFormat { kind, restart: self.client.restart?.value(kind) })
    }

    /// The errors that any draw can earn.
    #[inline]
    pub fn check_draw(&self, mode: u32) -> Verdict {
        self.profile.check_mode(mode)?;
        self.select(WhichArray::Bound)?;
        Ok(())
    }

    /// Validates `commands` in the buffer on `target`.
    pub fn check_commands(&self, target: Target, commands: Strided, group: &mut impl Group) -> Verdict {
        require_aligned("offset", commands.start as i64, 4)?;
        let id = self.buffer_on(target, ErrorCode::Operation)?;
        let (Storage { size, .. }, mapped) = self.storage_of(id, group)?;
        require(mapped.is_none(), BufferError::Mapped { buffer: id })?;
        let extent = commands.extent();
        let (offset, length) = (extent.start, extent.end - extent.start);
        require(extent.end <= size, BufferError::Overrun { target, buffer: id, offset, length, unpadded: length, size })
    }

    pub fn check_indirect(&self, mode: u32, indirect: &Indirect, group: &mut impl Group) -> Verdict {
        self.select(WhichArray::Separate)?;
        self.profile.check_mode(mode)?;
        if indirect.indexed.is_some() {
            self.buffer_on(Target::Element, ErrorCode::Operation)?;
        }
        let is_in_client_memory = self.bound(Target::DrawIndirect).is_none()
            && self.profile.api == Api::Compatibility
            && indirect.count_at.is_none();
        if !is_in_client_memory {
            self.check_commands(Target::DrawIndirect, indirect.commands, group)?;
        }
        if let Some(at) = indirect.count_at {
            self.check_commands(Target::Parameter, Strided::solid(&(at..at.saturating_add(4))), group)?;
        }
        Ok(())
    }

    /// Counts the current vertex array as used by a draw in this period, and brings its streams and their layout up to date.
    #[inline]
    pub fn prepare_array(&mut self) {
        let array = self.arrays.current_mut();
        if u64::from(array.used_in) != self.versions.period.get() {
            count_as_used(&self.group, array);
        }
        if let Some(usage) = self.programs.usage() {
            array.update_streams(usage);
            array.update_layout(usage);
        }
    }
}

#[cold]
#[inline(never)]
fn count_as_used(group: &ShareGroup, array: &mut Object<VertexArray>) {
    group.lock().counts.used(array.created, &mut array.used_in);
}
