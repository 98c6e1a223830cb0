//! A linked program's blocks and buffer textures: how the driver lays them out, and what its source does to them.

use crate::limits;
use crate::registry::{Shape, Stage, Target};
use crate::sys::bytes::{ByteRange, Strided};
use std::sync::Arc;

/// A uniform, storage or atomic counter block that some stage refers to.
#[derive(Clone, Debug)]
pub struct Block {
    pub target: Target,
    pub name: String,
    pub program: u32,
    /// Among the program's blocks of its kind.
    pub index: u32,
    pub binding: u32,
    pub members: Arc<[Member]>,
    /// False if its source is known to give it no binding.
    pub may_declare_binding: bool,
    /// Its layout is the driver's choice, and drivers choose differently. Only `strict` mode looks for that.
    pub has_loose_layout: bool,
    /// The size that GL reports, which includes padding at the end.
    pub size: u64,
    /// Where the last member ends.
    pub needed: u64,
    /// What its arrays would gain if each element were padded to 16 bytes.
    pub unpadded: u64,
    /// A mask of `GL_*_SHADER_BIT`.
    pub stages: u32,
    /// The driver says that no stage uses it, and only the source shows that one does.
    pub is_hidden: bool,
    pub footprint: Footprint,
}

impl Block {
    pub fn may_be_written(&self) -> bool {
        self.target != Target::Uniform && !self.footprint.is_read_only
    }

    /// A list that is as long as its buffer may well be empty, where the shader need not read it.
    pub fn is_too_large_for(&self, available: u64) -> bool {
        available < self.needed && (!self.is_hidden || self.footprint.is_always_used)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Array {
    pub stride: u64,
    /// `None` for as many as the buffer holds.
    pub length: Option<u64>,
}

/// A scalar, vector or matrix in a block, or an array of one, as GL lists them.
#[derive(Clone, Debug)]
pub struct Member {
    /// Such as `lights[0].colour`.
    pub name: String,
    /// Its type.
    pub kind: u32,
    pub offset: u64,
    /// Of one element.
    pub width: u64,
    pub shape: Shape,
    /// From one of a matrix's vectors to the next.
    pub matrix_stride: u64,
    pub is_row_major: bool,
    /// Set if it is an array itself.
    pub inner: Option<Array>,
    /// Set if it is in an array at the top of a storage block.
    pub outer: Option<Array>,
}

impl Member {
    /// Where its first instance ends.
    pub fn end(&self) -> u64 {
        self.offset
            + self.inner.map_or(0, |array| array.length.unwrap_or(1).saturating_sub(1) * array.stride)
            + self.width
    }
}

/// What a program's source shows it to do to a block or a buffer texture. What is not here may still happen.
#[derive(Clone, Default, PartialEq, Eq, Debug)]
pub struct Footprint {
    /// Every invocation of the stage reads all of these.
    pub reads: Vec<(Stage, ByteRange)>,
    /// Every invocation of the stage writes some element of these.
    pub writes: Vec<(Stage, Strided)>,
    /// The stages that get to an access.
    pub stages: u32,
    /// Every invocation of one of those does.
    pub is_always_used: bool,
    /// Nothing writes to it.
    pub is_read_only: bool,
}

impl Footprint {
    /// The reads of `stages` in a buffer's own bytes, if the shader sees `range` of it in units of `unit` bytes.
    #[inline]
    pub fn reads_within(&self, stages: u32, range: &ByteRange, unit: u64) -> impl Iterator<Item = ByteRange> {
        let at = move |offset: u64| offset.saturating_mul(unit).saturating_add(range.start);
        let reads = self.reads.iter().filter(move |(stage, _)| stage.bit() & stages != 0);
        limits::BLOCK_READS.take(
            reads.map(move |(_, read)| at(read.start)..at(read.end).min(range.end)).filter(|read| !read.is_empty()),
        )
    }

    /// `reads_within`, for the writes.
    pub fn writes_within(&self, stages: u32, range: &ByteRange, unit: u64) -> impl Iterator<Item = Strided> {
        let place = move |&(_, bytes): &(Stage, Strided)| {
            let start = bytes.start.saturating_mul(unit).saturating_add(range.start);
            let bytes = Strided { start, stride: bytes.stride * unit, width: bytes.width * unit, ..bytes };
            Strided { count: bytes.count.min(bytes.fitting(range.end)), ..bytes }
        };
        self.writes
            .iter()
            .filter(move |(stage, _)| stage.bit() & stages != 0)
            .map(place)
            .filter(|bytes| bytes.count > 0)
    }
}

/// A buffer image or buffer sampler, whose unit is a uniform's value.
#[derive(Clone, Debug)]
pub struct TexelUniform {
    /// With its index, if it is an element of an array.
    pub name: String,
    pub program: u32,
    pub location: i32,
    pub image: bool,
    pub stages: u32,
    /// In texels.
    pub footprint: Footprint,
}

/// Cells of `size` bytes from `origin` on. A write to any part of one counts as giving all of it a value, since
/// shaders leave padding and spare members alone.
#[derive(Clone, Copy, Debug)]
pub struct Grain {
    pub origin: u64,
    pub size: u64,
}

impl Grain {
    pub fn widen(self, bytes: &ByteRange) -> ByteRange {
        let size = self.size.max(1);
        let cell = |offset: u64| self.origin + offset.saturating_sub(self.origin) / size * size;
        cell(bytes.start)..cell(bytes.end - 1) + size
    }
}
