//! Lists of indices, and the vertices that they name.

use crate::gl::buffers::BufferId;
use crate::gl::draw::state::scan::{highest_index, index_range};
use crate::gl::draw::{IndexRange, IndexType};
use crate::sys::bytes::{ByteRange, joined};
use crate::sys::{Rows, arch};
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
}

impl IndexList {
    pub fn new(bytes: &[u8], format: IndexFormat) -> Self {
        Self { bytes: bytes.into(), format, range: format.range(bytes), runs: OnceLock::new() }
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

/// Some bytes of one version of a buffer's shadow, read in one format.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct ScanKey {
    pub buffer: BufferId,
    pub version: u64,
    pub start: u64,
    pub count: u32,
    /// `IndexFormat::word`.
    pub format: u64,
}

/// What was found in some indices.
#[derive(Clone, Copy, Default)]
pub struct Scanned {
    pub range: IndexRange,
    /// Every second one is 0, and the others vary.
    pub has_empty_halves: bool,
}

/// One cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct ScanRow {
    key: ScanKey,
    scanned: Scanned,
}

/// A context's own record of the ranges that it has found. A key has one row, and the table grows while keys collide.
pub struct Scans {
    rows: Rows<ScanRow>,
    collisions: usize,
}

impl Default for Scans {
    fn default() -> Self {
        Self::with_rows(1)
    }
}

impl Scans {
    const FEWEST_ROWS: usize = 256;
    const MOST_ROWS: usize = 1 << 17;

    fn with_rows(count: usize) -> Self {
        Self { rows: Rows::new(ScanRow::default(), count), collisions: 0 }
    }

    /// The version is left out, so that a new one takes the old one's row. Like draws from buffers of neighbouring names
    /// have neighbouring rows, so a large scene goes through the table in order.
    fn hash(buffer: BufferId, start: u64, count: u32) -> usize {
        let mixed = (start ^ u64::from(count) << 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (mixed >> 40) as usize + buffer.name() as usize
    }

    /// The row of these indices will soon be wanted, and may have left the cache.
    pub fn expect(&self, buffer: BufferId, start: u64, count: u32) {
        arch::prefetch(self.rows.row(Self::hash(buffer, start, count)));
    }

    pub fn get(&self, key: &ScanKey) -> Option<Scanned> {
        let row = self.rows.row(Self::hash(key.buffer, key.start, key.count));
        (row.key == *key).then_some(row.scanned)
    }

    pub fn insert(&mut self, key: ScanKey, scanned: Scanned) {
        let rows = self.rows.all().len();
        if self.collisions >= rows / 2 && rows < Self::MOST_ROWS {
            *self = Self::with_rows((rows * 4).clamp(Self::FEWEST_ROWS, Self::MOST_ROWS));
        }
        let row = self.rows.row_mut(Self::hash(key.buffer, key.start, key.count));
        let old = std::mem::replace(row, ScanRow { key, scanned }).key;
        // Indices that are only ever drawn once would gain nothing from a larger table.
        let is_out_of_date = old.buffer == key.buffer && old.version != key.version;
        self.collisions += usize::from(old.buffer != BufferId::NONE && !is_out_of_date);
    }
}
