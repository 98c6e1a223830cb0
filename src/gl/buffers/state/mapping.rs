//! The rules for mapping, flushing and unmapping a buffer.

use crate::gl::buffers::state::storage::{LASTING, READ_WRITE, VENDOR_BITS, bounded, inside};
use crate::gl::buffers::{Bounds, Buffer, BufferError, BufferId, Extent, Mapping, faults};
use crate::gl::context::Model;
use crate::gl::errors::require;
use crate::gl::{Fault, Rejection, Verdict};
use crate::registry::enums::*;
use crate::registry::{Api, Feature, Profile};
use crate::sys::bytes::ByteRange;

const DISCARDING: u32 = GL_MAP_INVALIDATE_RANGE_BIT | GL_MAP_INVALIDATE_BUFFER_BIT | GL_MAP_UNSYNCHRONIZED_BIT;

fn bad_mapping(buffer: BufferId, fault: &'static Fault) -> Rejection {
    BufferError::BadMapping { buffer, fault }.into()
}

impl Profile {
    /// The access bits that `glMapBuffer`'s enum stands for.
    pub fn map_access(&self, access: u32) -> Verdict<u32> {
        match access {
            GL_WRITE_ONLY => Ok(GL_MAP_WRITE_BIT),
            GL_READ_ONLY if self.api != Api::Es => Ok(GL_MAP_READ_BIT),
            GL_READ_WRITE if self.api != Api::Es => Ok(READ_WRITE),
            _ => Err(bad_mapping(BufferId::NONE, faults::BAD_ACCESS)),
        }
    }
}

impl Mapping {
    /// Whether no earlier command reads the buffer once it is made: the driver has waited, or has new memory.
    pub fn ends_reads(&self) -> bool {
        self.has(GL_MAP_INVALIDATE_BUFFER_BIT) || !self.has(GL_MAP_UNSYNCHRONIZED_BIT | LASTING)
    }

    /// Whether the program can write through it while commands read the buffer.
    pub fn can_race(&self) -> bool {
        self.has(GL_MAP_UNSYNCHRONIZED_BIT | GL_MAP_PERSISTENT_BIT) && self.has(GL_MAP_WRITE_BIT)
    }
}

impl Model {
    pub fn check_map(&self, id: BufferId, extent: Extent, access: u32) -> Verdict<ByteRange> {
        let (storage, is_mapped) =
            self.group.lock().peek(id).map(|(buffer, storage)| (storage, buffer.mapping().is_some()))?;
        let profile = &self.profile;
        let (offset, length) = extent.unwrap_or((0, storage.size as i64));
        let has = |bits| access & bits != 0;
        let lasting = if profile.has(Feature::BufferStorage) { LASTING } else { 0 };
        let refuse = |wrong: bool, fault| require(!wrong, bad_mapping(id, fault));
        require(offset >= 0 && length >= 0, Rejection::BadRange { offset, length })?;
        refuse(length == 0, faults::EMPTY_MAPPING)?;
        if has(!(READ_WRITE | DISCARDING | GL_MAP_FLUSH_EXPLICIT_BIT | lasting)) {
            if has(VENDOR_BITS) {
                profile.allow_for_vendor_bits(access)?;
            }
            return Err(bad_mapping(id, faults::BAD_ACCESS_BIT));
        }
        refuse(!has(READ_WRITE), faults::NO_ACCESS)?;
        refuse(has(GL_MAP_READ_BIT) && has(DISCARDING), faults::READ_AND_DISCARD)?;
        refuse(has(GL_MAP_FLUSH_EXPLICIT_BIT) && !has(GL_MAP_WRITE_BIT), faults::FLUSH_WITHOUT_WRITE)?;
        refuse(!storage.allows(access & (READ_WRITE | LASTING)), faults::ACCESS_NOT_ALLOWED)?;
        let range = inside(id, offset, length, storage.size)?;
        refuse(is_mapped, faults::ALREADY_MAPPED)?;
        Ok(range)
    }
}

/// In each of these, `id` is the buffer's own.
impl Buffer {
    pub fn map(&mut self, mapping: Mapping) {
        if mapping.has(GL_MAP_INVALIDATE_BUFFER_BIT) {
            self.invalidate(0..u64::MAX);
        } else if mapping.has(GL_MAP_INVALIDATE_RANGE_BIT) {
            self.invalidate(mapping.range.clone());
        }
        if mapping.ends_reads() {
            self.forget_reads();
        }
        self.extras().mapping = Some(mapping);
    }

    /// Validates a flush, whose offset counts from the mapping, and returns its range in the buffer.
    #[inline]
    pub fn check_flush(&self, id: BufferId, offset: i64, length: i64) -> Verdict<ByteRange> {
        require(offset >= 0 && length >= 0, Rejection::BadRange { offset, length })?;
        let mapping = self.mapping().ok_or(bad_mapping(id, faults::FLUSH_WITHOUT_MAPPING))?;
        require(mapping.has(GL_MAP_FLUSH_EXPLICIT_BIT), bad_mapping(id, faults::FLUSH_NOT_ASKED_FOR))?;
        let start = mapping.range.start;
        let range = bounded(id, offset, length, mapping.range.end - start, Bounds::Mapping)?;
        Ok(start + range.start..start + range.end)
    }

    #[inline]
    pub fn flush(&mut self, range: ByteRange) {
        if self.live_mapping().is_none() {
            self.write(range);
        }
        if let Some(mapping) = &mut self.extras().mapping {
            mapping.flushed = true;
        }
    }

    pub fn check_unmap(&self, id: BufferId) -> Verdict {
        require(self.mapping().is_some(), bad_mapping(id, faults::UNMAP_WITHOUT_MAPPING))
    }

    /// Ends the mapping. What the program wrote through it is not known, so all that it could write counts.
    pub fn unmap(&mut self) {
        let mapping = self.extras.as_mut().and_then(|extras| extras.mapping.take());
        let Some(mapping) = mapping.filter(|mapping| mapping.has(GL_MAP_WRITE_BIT)) else { return };
        if mapping.has(GL_MAP_PERSISTENT_BIT) {
            self.write_unseen(mapping.range);
        } else if !mapping.has(GL_MAP_FLUSH_EXPLICIT_BIT) {
            self.write(mapping.range);
        } else if mapping.origin.is_some() && !(mapping.flushed && self.written.covers(&mapping.range)) {
            self.leave_rest_unflushed(mapping);
        }
    }

    fn leave_rest_unflushed(&mut self, mapping: Mapping) {
        // After some flush, the rest may have been left alone on purpose: only bytes with no value count.
        let left = if mapping.flushed { self.written.gaps(&mapping.range) } else { vec![mapping.range] };
        for range in left {
            self.leave_unflushed(range, mapping.origin);
        }
    }
}
