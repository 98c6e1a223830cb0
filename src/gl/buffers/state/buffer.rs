//! A buffer object: its identity, storage and mapping.

use crate::gl::buffers::Extras;
use crate::gl::objects::Origin;
use crate::registry::enums::*;
use crate::sys::bytes::{ByteRange, ByteSet};

/// An object, not a name: drivers reuse names, and a deleted buffer lives on wherever it is still bound.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Default)]
#[repr(transparent)]
pub struct BufferId(u64);

impl BufferId {
    pub const NONE: Self = Self(0);
    /// A slot whose content the model does not know.
    pub const UNKNOWN: Self = Self(u64::MAX << 32);

    pub const fn new(name: u32, serial: u32) -> Self {
        Self((serial as u64) << 32 | name as u64)
    }

    pub const fn word(self) -> u64 {
        self.0
    }

    pub const fn name(self) -> u32 {
        self.0 as u32
    }

    pub const fn serial(self) -> u32 {
        (self.0 >> 32) as u32
    }

    pub fn known(self) -> Option<Self> {
        (self != Self::UNKNOWN).then_some(self)
    }
}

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
    /// Where the back end put the first mapped byte.
    pub address: usize,
    pub flushed: bool,
    pub origin: Origin,
}

impl Mapping {
    pub fn has(&self, bits: u32) -> bool {
        self.access & bits != 0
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
    /// 0 while the name is only reserved.
    pub serial: u32,
    /// The census window in which a draw last used the buffer.
    pub used_in: u16,
    /// The GPU or a persistent mapping wrote bytes that the shim did not see.
    pub opaque: bool,
    /// Bytes can change at any time with no call at all, as in pinned or imported memory.
    pub volatile: bool,
    /// `None` when unknown.
    pub storage: Option<Storage>,
    pub written: ByteSet,
    pub created: Origin,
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

    pub fn label(&self) -> Option<&str> {
        self.extras.as_ref()?.label.as_deref()
    }
}
