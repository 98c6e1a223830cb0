//! Lists of indices, and the vertices that they name.

use crate::gl::buffers::BufferId;
use crate::gl::draw::state::scan::{highest_index, index_range};
use crate::gl::draw::{IndexRange, IndexType};
use crate::limits;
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

/// A list of up to this many bytes keeps them, since few are ever asked for their runs. A longer one keeps only those.
const SHORT_LIST: usize = 16 << 10;
/// A long list is gone through in pieces of this many bytes, which bounds the memory that it takes meanwhile.
pub const PIECE: usize = 256 << 10;

/// The vertices that one draw's indices named when it was made.
pub struct IndexList {
    pub format: IndexFormat,
    /// `None` when every index is the restart index.
    pub scanned: Option<Scanned>,
    /// Only the least and the greatest index are known.
    pub is_outline: bool,
    bytes: Option<Box<[u8]>>,
    runs: OnceLock<Vec<ByteRange>>,
    digest: OnceLock<u64>,
}

fn run_of(index: u32) -> ByteRange {
    index.into()..u64::from(index) + 1
}

fn runs_in(bytes: &[u8], format: IndexFormat, range: Option<IndexRange>) -> Vec<ByteRange> {
    let Some(IndexRange { min, max }) = range else { return Vec::new() };
    let indices = format.kind.values(bytes).filter(|&index| Some(index) != format.restart);
    if (max - min) as usize > 4 * bytes.len() {
        return joined(indices.map(run_of).collect());
    }
    let mut is_named = vec![false; (max - min) as usize + 1];
    for index in indices {
        is_named[(index - min) as usize] = true;
    }
    let (mut runs, mut start) = (Vec::new(), u64::from(min));
    for alike in is_named.chunk_by(bool::eq) {
        let end = start + alike.len() as u64;
        runs.extend(alike[0].then_some(start..end));
        start = end;
    }
    runs
}

impl IndexList {
    /// One with no indices, and that keeps none of those that it is given.
    pub fn empty(format: IndexFormat) -> Self {
        Self { format, scanned: None, is_outline: false, bytes: None, runs: Vec::new().into(), digest: OnceLock::new() }
    }

    pub fn new(bytes: &[u8], format: IndexFormat) -> Self {
        let mut list = Self::empty(format);
        if bytes.len() <= SHORT_LIST {
            return Self {
                scanned: Scanned::of(bytes, format),
                bytes: Some(bytes.into()),
                runs: OnceLock::new(),
                ..list
            };
        }
        list.extend(bytes);
        list
    }

    pub fn outline(scanned: Option<Scanned>, format: IndexFormat) -> Self {
        let ends = scanned.iter().flat_map(|Scanned { range, .. }| [run_of(range.min), run_of(range.max)]);
        Self { scanned, is_outline: true, runs: joined(ends.collect()).into(), ..Self::empty(format) }
    }

    /// Adds to a list that began `empty`.
    pub fn extend(&mut self, bytes: &[u8]) {
        let mut runs = self.runs.take().unwrap_or_default();
        for piece in bytes.chunks(PIECE) {
            let scanned = Scanned::of(piece, self.format);
            self.scanned = Scanned::together(self.scanned, scanned);
            runs.extend(runs_in(piece, self.format, scanned.map(|scanned| scanned.range)));
            runs = joined(runs);
            runs.truncate(limits::INDEX_RUNS.cut(runs.len() as u64) as usize);
        }
        runs.shrink_to_fit();
        self.runs = runs.into();
    }

    pub fn range(&self) -> Option<IndexRange> {
        self.scanned.map(|scanned| scanned.range)
    }

    pub fn bytes(&self) -> Option<&[u8]> {
        self.bytes.as_deref()
    }

    /// About the memory that it takes.
    pub fn bytes_held(&self) -> usize {
        self.bytes().map_or_else(|| size_of_val(self.runs()), <[u8]>::len)
    }

    /// Equal for lists of the same indices.
    pub fn digest(&self) -> u64 {
        *self.digest.get_or_init(|| {
            let Some((words, rest)) = self.bytes().map(<[u8]>::as_chunks) else {
                return self.runs().iter().flat_map(|run| [run.start, run.end]).fold(0, mix);
            };
            let words = words.iter().map(|&word| u64::from_ne_bytes(word)).chain(rest.iter().map(|&byte| byte.into()));
            words.fold(self.format.kind.width(), mix)
        })
    }

    /// The runs of indices that it has.
    pub fn runs(&self) -> &[ByteRange] {
        self.runs.get_or_init(|| runs_in(self.bytes().unwrap_or_default(), self.format, self.range()))
    }
}

/// What was found in some indices.
#[derive(Clone, Copy, Default)]
pub struct Scanned {
    pub range: IndexRange,
    /// Every second one is 0, of three or more.
    pub has_empty_halves: bool,
}

/// Whether every second index is 0, as are the high halves of wider ones.
pub fn has_empty_halves(bytes: &[u8], kind: IndexType) -> bool {
    kind.values(bytes).skip(1).step_by(2).all(|index| index == 0)
}

impl Scanned {
    /// `None` when every index is the restart index.
    #[inline]
    pub fn of(bytes: &[u8], format: IndexFormat) -> Option<Self> {
        let width = format.kind.width() as usize;
        let may_have = bytes.len() > 2 * width
            && bytes.get(width..2 * width).is_some_and(|second| second.iter().all(|&byte| byte == 0));
        Some(Self { range: format.range(bytes)?, has_empty_halves: may_have && has_empty_halves(bytes, format.kind) })
    }

    /// What is found in two parts of one list.
    pub fn together(a: Option<Self>, b: Option<Self>) -> Option<Self> {
        let (Some(a), Some(b)) = (a, b) else { return a.or(b) };
        let range = IndexRange { min: a.range.min.min(b.range.min), max: a.range.max.max(b.range.max) };
        Some(Self { range, has_empty_halves: a.has_empty_halves || b.has_empty_halves })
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
