//! The rules for a buffer's storage: allocating, updating, copying, clearing and invalidating.

use super::slots::Slot;
use crate::gl::buffers::state::buffer::MUTABLE_FLAGS;
use crate::gl::buffers::{Bounds, Buffer, BufferError, BufferId, Extent, Storage, faults};
use crate::gl::context::{Model, Objects};
use crate::gl::errors::require;
use crate::gl::textures::TexelFormat;
use crate::gl::{Fault, Group, Rejection, Unknown, Verdict};
use crate::registry::enums::*;
use crate::registry::{Api, Feature, Profile};
use crate::sys::bytes::{ByteRange, overlap};

pub const READ_WRITE: u32 = GL_MAP_READ_BIT | GL_MAP_WRITE_BIT;
pub const LASTING: u32 = GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;

/// The bits of storage flags and of access masks that no version of GL uses.
pub const VENDOR_BITS: u32 = u32::MAX << 10;

impl Profile {
    /// The storage that `glBufferData` asks for.
    pub fn mutable_storage(&self, size: i64, usage: u32) -> Verdict<Storage> {
        require(size >= 0, Rejection::BadRange { offset: 0, length: size })?;
        let known = match usage {
            GL_STATIC_DRAW | GL_DYNAMIC_DRAW => true,
            GL_STREAM_DRAW => !self.is_es1(),
            GL_STREAM_READ | GL_STREAM_COPY | GL_STATIC_READ | GL_STATIC_COPY => self.has(Feature::AllUsages),
            GL_DYNAMIC_READ | GL_DYNAMIC_COPY => self.has(Feature::AllUsages),
            _ => false,
        };
        if !known {
            self.allow_for_vendor(usage)?;
        }
        require(known, faults::BAD_USAGE)?;
        Ok(Storage { size: size as u64, usage: usage as u16, flags: MUTABLE_FLAGS as u16, immutable: false })
    }

    /// The storage that `glBufferStorage` asks for.
    pub fn immutable_storage(&self, size: i64, flags: u32) -> Verdict<Storage> {
        let has = |bits| flags & bits != 0;
        require(self.has(Feature::BufferStorage), Rejection::Unknown(Unknown::Function))?;
        let sparse = if self.has(Feature::SparseBuffers) { GL_SPARSE_STORAGE_BIT_ARB } else { 0 };
        let refuse = |wrong: bool, fault: &'static Fault| require(!wrong, fault);
        require(size > 0, Rejection::BadRange { offset: 0, length: size })?;
        if has(!(MUTABLE_FLAGS | LASTING | GL_CLIENT_STORAGE_BIT | sparse)) {
            if has(VENDOR_BITS) {
                self.allow_for_vendor_bits(flags)?;
            }
            return Err(faults::BAD_STORAGE_FLAG.into());
        }
        if has(sparse) && has(READ_WRITE) {
            self.leave_to_driver(Unknown::MappableSparseStorage)?;
        }
        refuse(has(GL_MAP_PERSISTENT_BIT) && !has(READ_WRITE), faults::PERSISTENT_WITHOUT_ACCESS)?;
        refuse(has(GL_MAP_COHERENT_BIT) && !has(GL_MAP_PERSISTENT_BIT), faults::COHERENT_WITHOUT_PERSISTENT)?;
        Ok(Storage { size: size as u64, usage: GL_DYNAMIC_DRAW as u16, flags: flags as u16, immutable: true })
    }

    /// The internal format of a buffer clear or a buffer texture.
    pub fn texel_format(&self, internal: u32) -> Verdict<TexelFormat> {
        let mut format = TexelFormat::new(internal);
        // Compatibility contexts add luminance and intensity formats, and ES has those of 16 bits by extension only.
        if format.is_none() && self.api == Api::Compatibility {
            self.leave_to_driver(Unknown::TexelFormat)?;
            format = TexelFormat::legacy(internal);
        }
        if format.is_none() {
            self.allow_for_vendor(internal)?;
        }
        let optional = match internal {
            GL_R16 | GL_RG16 | GL_RGBA16 => self.api == Api::Es,
            GL_RGB32F | GL_RGB32I | GL_RGB32UI => !self.has(Feature::RgbTexels),
            _ => false,
        };
        if optional {
            self.leave_to_driver(Unknown::TexelFormat)?;
        }
        match format {
            Some(format) if !optional => Ok(format),
            _ => Err(faults::BAD_INTERNAL_FORMAT.into()),
        }
    }
}

/// `offset..offset + length`, if that lies within a buffer of `size` bytes.
#[inline]
pub fn inside(buffer: BufferId, offset: i64, length: i64, size: u64) -> Verdict<ByteRange> {
    bounded(buffer, offset, length, size, Bounds::Buffer)
}

#[inline]
pub fn bounded(buffer: BufferId, offset: i64, length: i64, limit: u64, bounds: Bounds) -> Verdict<ByteRange> {
    require(offset >= 0 && length >= 0, Rejection::BadRange { offset, length })?;
    let end = offset as u64 + length as u64;
    require(end <= limit, BufferError::OutsideBuffer { buffer, offset, length, limit, bounds })?;
    Ok(offset as u64..end)
}

/// What a call on a range of a buffer does to it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RangeUse {
    /// `glBufferSubData`.
    Upload,
    /// A clear or an invalidation.
    Replace,
    /// `glGetBufferSubData`, which any mapping blocks.
    Download,
}

impl Storage {
    /// `id` is its buffer's.
    pub fn check_mutable(self, id: BufferId) -> Verdict {
        require(!self.immutable, BufferError::Immutable { buffer: id, is_upload: false })
    }
}

impl Objects {
    /// Changes the buffer, if it is still known.
    pub fn change(&mut self, id: BufferId, change: impl FnOnce(&mut Buffer)) {
        if let Some(buffer) = self.get_mut(id) {
            change(buffer);
        }
    }

    /// The buffer's bytes can change unseen from now on.
    pub fn make_volatile(&mut self, id: BufferId) {
        self.change(id, |buffer| buffer.volatile = true);
    }

    /// Validates a copy, and returns the source and destination ranges.
    pub fn check_copy(&mut self, ends: [(BufferId, i64); 2], length: i64) -> Verdict<[ByteRange; 2]> {
        let mut sizes = [0; 2];
        for (size, (id, _)) in sizes.iter_mut().zip(ends) {
            let (buffer, storage) = self.known(id)?;
            require(buffer.blocking_mapping().is_none(), BufferError::Mapped { buffer: id })?;
            *size = storage.size;
        }
        let [(source, from), (destination, to)] = ends;
        let ranges = [inside(source, from, length, sizes[0])?, inside(destination, to, length, sizes[1])?];
        let apart = source != destination || overlap(&ranges[0], &ranges[1]).is_none();
        require(apart, BufferError::CopyOverlap { buffer: source, from, to, length })?;
        Ok(ranges)
    }

    /// A copy carries the source's undefined bytes over as undefined.
    pub fn copy(&mut self, source: BufferId, from: &ByteRange, destination: BufferId, to: &ByteRange) {
        let (undefined, unseen) = self.get(source).map_or((Vec::new(), true), |b| (b.undefined(from), b.is_unseen()));
        let Some(buffer) = self.get_mut(destination) else { return };
        buffer.write(to.clone());
        buffer.opaque |= unseen;
        for part in undefined {
            buffer.discard(part.start - from.start + to.start..part.end - from.start + to.start);
        }
    }

    /// The GPU writes the range that `range` makes of the buffer's size.
    pub fn gpu_writes(&mut self, id: BufferId, range: impl FnOnce(u64) -> ByteRange) {
        let Some(buffer) = self.get_mut(id) else { return };
        let size = buffer.size().unwrap_or(u64::MAX);
        buffer.write_unseen(range(size));
    }

    pub fn expose_to_shader(&mut self, slot: &Slot) {
        self.change(slot.buffer.id, |buffer| buffer.expose_to_shader(slot.range(buffer.size().unwrap_or(u64::MAX))));
    }
}

impl Model {
    /// A buffer's storage, and the range of any mapping that keeps GL from using it.
    pub fn storage_of(&self, id: BufferId, group: &mut impl Group) -> Verdict<(Storage, Option<ByteRange>)> {
        if let Some(storage) = group.cached_storage(id) {
            return Ok((storage, None));
        }
        let (buffer, storage) = group.lock().peek(id)?;
        Ok((storage, buffer.blocking_mapping().map(|mapping| mapping.range.clone())))
    }

    /// Validates a call on part of a buffer, or with no `extent` on all of it.
    pub fn check_range(
        &self,
        id: BufferId,
        extent: Extent,
        touch: RangeUse,
        group: &mut impl Group,
    ) -> Verdict<ByteRange> {
        let (storage, mapped) = self.storage_of(id, group)?;
        let (offset, length) = extent.unwrap_or((0, storage.size as i64));
        let range = inside(id, offset, length, storage.size)?;
        if let Some(mapped) = mapped {
            let crosses = range.start < mapped.end && range.end > mapped.start;
            require(!crosses && touch != RangeUse::Download, BufferError::Mapped { buffer: id })?;
        }
        let frozen = touch == RangeUse::Upload && storage.immutable && !storage.allows(GL_DYNAMIC_STORAGE_BIT);
        require(!frozen, BufferError::Immutable { buffer: id, is_upload: true })?;
        Ok(range)
    }
}
