//! Draws: their parameters, and the errors that GL gives them.

use crate::gl::buffers::{BufferId, Storage};
use crate::gl::context::Model;
use crate::gl::errors::{count, require, require_aligned};
use crate::gl::programs::ProgramUsage;
use crate::gl::vertex_arrays::WhichArray;
use crate::gl::{ErrorCode, Rejection, Verdict};
use crate::registry::enums::*;
use crate::registry::{Api, Feature, Profile, Target};
use crate::sys::bytes::{ByteRange, Strided};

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
    pub fn arrays(first: i32, vertices: i32) -> Verdict<Self> {
        let first = u64::try_from(first)
            .or(Err(Rejection::BadArgument { code: ErrorCode::Value, why: "has a negative first" }))?;
        Ok(Self { vertices: Vertices::From(first), count: count(vertices)?, instances: 1, base_instance: 0 })
    }

    pub fn elements(profile: &Profile, indices: i32, kind: u32, pointer: usize, base: i32) -> Verdict<Self> {
        count(indices)?;
        Self::indexed(indices, profile.index_type(kind)?, pointer, base)
    }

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
    pub fn index_bytes(&self) -> Option<ByteRange> {
        let Vertices::Indexed { kind, pointer, .. } = self.vertices else { return None };
        Some(pointer..pointer.saturating_add(u64::from(self.count) * kind.width()))
    }

    /// Over all its instances.
    pub fn vertex_count(&self) -> u64 {
        u64::from(self.count) * u64::from(self.instances)
    }

    pub fn instanced(self, instances: i32, base_instance: u32) -> Verdict<Self> {
        Ok(Self { instances: count(instances)?, base_instance, ..self })
    }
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
    pub fn known_index_type(&self, kind: u32) -> Option<IndexType> {
        match kind {
            GL_UNSIGNED_SHORT => Some(IndexType::Short),
            GL_UNSIGNED_INT if self.has(Feature::IntIndices) => Some(IndexType::Int),
            GL_UNSIGNED_BYTE => Some(IndexType::Byte),
            _ => None,
        }
    }

    #[inline]
    pub fn index_type(&self, kind: u32) -> Verdict<IndexType> {
        if let Some(known) = self.known_index_type(kind) {
            return Ok(known);
        }
        self.allow_for_vendor(kind)?;
        Err(Rejection::BadArgument { code: ErrorCode::Enum, why: "has an index type that this context lacks" })
    }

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
    /// The current program's usage, unless a program has changed since the context last looked.
    pub fn current_usage(&self) -> Option<&ProgramUsage> {
        self.programs.usage().filter(|_| self.programs.epoch == self.epochs.programs.get()).map(|usage| &**usage)
    }

    /// Brings the current vertex array's streams up to date for the current program.
    pub fn update_streams(&mut self) {
        if let Some(usage) = self.programs.usage() {
            let array = self.arrays.current_mut();
            array.update_streams(usage);
            array.is_layout_plain();
        }
    }

    /// Counts a draw that was inspected, and the vertices that it gave to transform feedback.
    #[inline]
    pub fn count_draw(&mut self, captured: u64) {
        let array = self.arrays.current_mut();
        array.draws = array.draws.saturating_add(1);
        if captured > 0 {
            let feedback = self.feedbacks.current_mut();
            feedback.vertices = feedback.vertices.saturating_add(captured);
        }
    }

    /// Notes for the census that a draw used the current vertex array.
    #[inline]
    pub fn mark_array_used(&mut self) {
        if self.arrays.current_name() != 0 && !self.arrays.is_current_counted(self.epochs.window.get()) {
            self.arrays.mark_used(&mut self.group.lock().census);
        }
    }

    /// The errors that any draw can earn.
    #[inline]
    pub fn check_draw(&mut self, mode: u32) -> Verdict {
        self.profile.check_mode(mode)?;
        self.select(WhichArray::Bound)?;
        Ok(())
    }

    /// Validates commands of `width` bytes at `offset` in the buffer on `target`.
    pub fn check_commands(&self, target: Target, commands: Strided) -> Verdict {
        require_aligned("offset", commands.start as i64, 4)?;
        let id = self.buffer_on(target, ErrorCode::Operation)?;
        if self.group.facts.get(id).is_some_and(|facts| commands.extent().end <= facts.size()) {
            return Ok(());
        }
        let mut objects = self.group.lock();
        let (buffer, Storage { size, .. }) = objects.known(id)?;
        require(buffer.blocking_mapping().is_none(), Rejection::Mapped { buffer: id })?;
        let extent = commands.extent();
        let (offset, length) = (extent.start, extent.end - extent.start);
        require(extent.end <= size, Rejection::Overrun { target, buffer: id, offset, length, unpadded: length, size })
    }

    pub fn check_indirect_state(&mut self, mode: u32, indirect: &Indirect) -> Verdict {
        self.select(WhichArray::Separate)?;
        self.profile.check_mode(mode)?;
        if indirect.indexed.is_some() {
            self.buffer_on(Target::Element, ErrorCode::Operation)?;
        }
        Ok(())
    }

    pub fn check_indirect_commands(&self, indirect: &Indirect) -> Verdict {
        let in_client_memory = self.bound[Target::DrawIndirect as usize] == BufferId::NONE;
        if !(in_client_memory && self.profile.api == Api::Compatibility && indirect.count_at.is_none()) {
            self.check_commands(Target::DrawIndirect, indirect.commands)?;
        }
        if let Some(at) = indirect.count_at {
            self.check_commands(Target::Parameter, Strided::solid(&(at..at.saturating_add(4))))?;
        }
        Ok(())
    }
}
