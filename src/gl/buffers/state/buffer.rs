//! A buffer object: its identity, storage and mapping.

use crate::gl::buffers::Extras;
use crate::gl::objects::{Id, Origin};
use crate::registry::enums::*;
use crate::sys::bytes::{ByteRange, ByteSet, span};
use crate::sys::shared_memory::{MappedBytes, SharedBytes};

pub type BufferId = Id<Buffer>;

/// Tells a buffer from all others in the process.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct BufferKey {
    /// The address of its share group.
    pub group: usize,
    pub serial: u32,
}

#[derive(Clone, Debug)]
pub struct Mapping {
    pub range: ByteRange,
    pub access: u32,
    /// Where the driver put the bytes.
    pub memory: MappedBytes,
    pub flushed: bool,
    pub origin: Origin,
}

impl Mapping {
    pub fn has(&self, bits: u32) -> bool {
        self.access & bits != 0
    }

    /// What the mapping holds of `range` of its buffer, if it covers that.
    pub fn bytes(&self, range: &ByteRange) -> Option<SharedBytes> {
        let start = range.start.checked_sub(self.range.start)?;
        self.memory.get(span(&(start..range.end - self.range.start)))
    }
}

/// What `glBufferData` storage allows.
pub const MUTABLE_FLAGS: u32 = GL_MAP_READ_BIT | GL_MAP_WRITE_BIT | GL_DYNAMIC_STORAGE_BIT;

/// The state that GL's buffer queries show.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Storage {
    pub size: u64,
    pub usage: u16,
    pub flags: u16,
    pub immutable: bool,
}

impl Storage {
    pub const EMPTY: Self = Self { size: 0, usage: GL_STATIC_DRAW as u16, flags: 0, immutable: false };

    pub fn allows(&self, bits: u32) -> bool {
        u32::from(self.flags) & bits == bits
    }
}

#[derive(Default)]
pub struct Buffer {
    /// The GPU or a persistent mapping wrote bytes that the shim did not see.
    pub opaque: bool,
    /// Bytes can change at any time with no call at all, as in pinned or imported memory.
    pub volatile: bool,
    /// Its storage was made with no data, and some of it has been invalidated since.
    pub was_sized_empty: bool,
    pub was_invalidated: bool,
    /// `None` when unknown.
    pub storage: Option<Storage>,
    pub written: ByteSet,
    pub sized: Origin,
    pub extras: Option<Box<Extras>>,
}

impl Buffer {
    #[inline]
    pub fn size(&self) -> Option<u64> {
        self.storage.map(|storage| storage.size)
    }

    #[inline]
    pub fn mapping(&self) -> Option<&Mapping> {
        self.extras.as_ref()?.mapping.as_ref()
    }

    /// The mapping, if it is of the kind that keeps GL from using the buffer.
    #[inline]
    pub fn blocking_mapping(&self) -> Option<&Mapping> {
        self.mapping().filter(|mapping| !mapping.has(GL_MAP_PERSISTENT_BIT))
    }

    /// The mapping through which the program can write at any time.
    pub fn live_mapping(&self) -> Option<&Mapping> {
        self.mapping().filter(|mapping| mapping.has(GL_MAP_PERSISTENT_BIT) && mapping.has(GL_MAP_WRITE_BIT))
    }

    pub fn extras(&mut self) -> &mut Extras {
        self.extras.get_or_insert_default()
    }
}
