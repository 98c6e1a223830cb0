//! Lists of indices, and the vertices that they name.

use crate::gl::buffers::BufferId;
use crate::gl::draw::state::scan::{highest_index, index_range};
use crate::gl::draw::{IndexRange, IndexType};
use crate::sys::bytes::{ByteRange, joined};
use crate::sys::cache::mix;
use std::sync::OnceLock;

/// How bytes are read as indices.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct IndexFormat {
    pub kind: IndexType,
    pub restart: Option<u32>,
}

impl IndexFormat {
    /// Different for each format, and never 0.
    pub fn word(self) -> u64 {
        self.kind.width() | self.restart.map_or(0, |restart| u64::from(restart) + 1) << 8
    }

    /// `None` when every index is the restart index.
    #[inline]
    pub fn range(self, bytes: &[u8]) -> Option<IndexRange> {
        index_range(bytes, self.kind, self.restart)
    }

    /// 0 when every index is the restart index.
    pub fn highest(self, bytes: &[u8]) -> u32 {
        highest_index(bytes, self.kind, self.restart)
    }
}

impl IndexRange {
    /// The vertices from the first to the last, unless `base` makes one negative or wraps it.
    pub fn vertices(self, base: i32) -> Option<ByteRange> {
        Some(self.min.checked_add_signed(base)?.into()..u64::from(self.max.checked_add_signed(base)?) + 1)
    }
}

/// One draw's indices, as they were when it was made.
pub struct IndexList {
    pub bytes: Box<[u8]>,
    pub format: IndexFormat,
    pub range: Option<IndexRange>,
    runs: OnceLock<Vec<ByteRange>>,
    digest: OnceLock<u64>,
}

impl IndexList {
    pub fn new(bytes: &[u8], format: IndexFormat) -> Self {
        Self { bytes: bytes.into(), format, range: format.range(bytes), runs: OnceLock::new(), digest: OnceLock::new() }
    }

    /// Equal for lists of the same indices.
    pub fn digest(&self) -> u64 {
        *self.digest.get_or_init(|| {
            let (words, rest) = self.bytes.as_chunks();
            let words = words.iter().map(|&word| u64::from_ne_bytes(word)).chain(rest.iter().map(|&byte| byte.into()));
            words.fold(self.format.kind.width(), mix)
        })
    }

    /// The runs of indices that it has. Few lists are ever asked.
    pub fn runs(&self) -> &[ByteRange] {
        self.runs.get_or_init(|| {
            let Some(IndexRange { min, max }) = self.range else { return Vec::new() };
            let indices = self.format.kind.values(&self.bytes).filter(|&index| Some(index) != self.format.restart);
            let run = |index: u32| index.into()..u64::from(index) + 1;
            if (max - min) as usize > 4 * self.bytes.len() {
                return joined(indices.map(run).collect());
            }
            let mut is_named = vec![false; (max - min) as usize + 1];
            for index in indices {
                is_named[(index - min) as usize] = true;
            }
            joined((min..=max).filter(|index| is_named[(index - min) as usize]).map(run).collect())
        })
    }
}

/// What was found in some indices.
#[derive(Clone, Copy, Default)]
pub struct Scanned {
    pub range: IndexRange,
    /// Every second one is 0, and the others vary.
    pub has_empty_halves: bool,
}

/// Whether every second index is 0, as are the high halves of wider ones, and the others vary.
pub fn has_empty_halves(bytes: &[u8], kind: IndexType) -> bool {
    let mut low = kind.values(bytes).step_by(2).filter(|&index| index != 0);
    kind.values(bytes).skip(1).step_by(2).all(|index| index == 0)
        && low.next().is_some_and(|first| low.any(|other| other != first))
}

impl Scanned {
    /// `None` when every index is the restart index.
    #[inline]
    pub fn of(bytes: &[u8], format: IndexFormat) -> Option<Self> {
        let width = format.kind.width() as usize;
        let may_have = format.kind != IndexType::Int
            && bytes.get(width..2 * width).is_some_and(|second| second.iter().all(|&byte| byte == 0));
        Some(Self { range: format.range(bytes)?, has_empty_halves: may_have && has_empty_halves(bytes, format.kind) })
    }
}

/// Indices in one version of a buffer's shadow.
#[derive(Clone, Copy)]
pub struct ShadowedIndices {
    pub buffer: BufferId,
    pub version: u64,
    pub start: u64,
    pub count: u32,
    pub format: IndexFormat,
}
