//! A copy of the bytes of a buffer that hold indices or draw commands, and what has been found in them. Where there
//! is no room for a copy, only the range of each block is kept.

use crate::gl::buffers::state::index_blocks::IndexBlocks;
use crate::gl::draw::{IndexFormat, IndexList, Scanned};
use crate::limits;
use crate::sys::bytes::{ByteRange, ByteSet, span};
use crate::sys::{cache, scarcity};
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The most that copies, and all that is cached with them, may take in one process.
const SHADOW_LIMIT: u64 = limits::SHADOW_BYTES.value as u64;
static SHADOW_BYTES: AtomicU64 = AtomicU64::new(0);
/// Copies leave some of that to lists, and long uploads leave some to short ones, which are likelier to be repeated.
const FOR_COPIES: u64 = SHADOW_LIMIT / 4 * 3;
const FOR_LONG_UPLOADS: u64 = SHADOW_LIMIT / 2;
const LONG_UPLOAD: usize = 64 << 10;
/// A copy of up to this much is always made, since blocks would take no less.
const TINY: u64 = 2048;
const CACHED_LISTS: usize = 1 << 16;
/// What a cached list takes besides its indices.
const ENTRY_BYTES: u64 = 160;

/// No index of this format in the copy is higher.
#[derive(Clone, Copy)]
pub struct IndexBound {
    pub format: IndexFormat,
    pub highest: u32,
}

#[derive(Default)]
pub struct Shadow {
    bytes: Vec<u8>,
    valid: ByteSet,
    pub blocks: IndexBlocks,
    /// Rises whenever bytes change.
    version: u64,
    /// For the format of the first draw.
    bound: Option<IndexBound>,
    /// By their first and last byte.
    lists: BTreeMap<(u64, u64, IndexFormat), Arc<IndexList>>,
    /// What they count for against the limit.
    cached_bytes: u64,
}

/// Counts `bytes` as used, unless the total would then be over `most`.
fn charge(bytes: u64, most: u64) -> bool {
    let add = |used: u64| used.checked_add(bytes).filter(|&total| total <= most);
    SHADOW_BYTES.fetch_update(Relaxed, Relaxed, add).is_ok()
}

impl Shadow {
    #[inline]
    pub fn get(&self, range: &ByteRange) -> Option<&[u8]> {
        if self.valid.covers(range) { self.bytes.get(span(range)) } else { None }
    }

    pub fn is_empty(&self) -> bool {
        self.valid.is_empty() && self.blocks.is_empty()
    }

    /// Never 0.
    pub fn version(&self) -> u64 {
        self.version + 1
    }

    /// Takes `range` of the copy into the bound. An index that is only partly in it counts, with whatever is beside it.
    fn raise_bound(&mut self, range: &ByteRange) {
        let Some(IndexBound { format, highest }) = &mut self.bound else { return };
        let width = format.kind.width();
        let whole = range.start / width * width..range.end.next_multiple_of(width).min(self.bytes.len() as u64);
        *highest = format.highest(&self.bytes[span(&whole)]).max(*highest);
    }

    /// Keeps a bound on indices of this format from now on, unless there is one for another.
    #[inline]
    pub fn start_bound(&mut self, format: IndexFormat) {
        if self.bound.is_none() {
            self.bound = Some(IndexBound { format, highest: 0 });
            for run in self.valid.within(&(0..u64::MAX)) {
                self.raise_bound(&run);
            }
        }
    }

    /// The bound, if it holds for all of `range`.
    #[inline]
    pub fn bound_of(&self, range: &ByteRange) -> Option<IndexBound> {
        self.bound.filter(|_| self.valid.covers(range))
    }

    /// Makes the copy of a buffer of `size` reach to the end of `upload`, if there is room.
    fn grow_for(&mut self, upload: &ByteRange, size: u64) -> bool {
        let held = self.bytes.len() as u64;
        if upload.end <= held {
            return true;
        }
        let wanted = (held * 2).min(size).max(upload.end);
        let most = match span(upload).len() {
            _ if size <= TINY => u64::MAX,
            ..LONG_UPLOAD => FOR_COPIES,
            _ => FOR_LONG_UPLOADS,
        };
        let has_room = wanted <= most && scarcity::has_room_for(wanted as usize) && charge(wanted - held, most);
        if has_room {
            self.bytes.reserve_exact((wanted - held) as usize);
            self.bytes.resize(wanted as usize, 0);
        }
        has_room
    }

    /// Takes `bytes` as those at `offset` of a buffer of `size`.
    pub fn store(&mut self, offset: u64, bytes: &[u8], size: u64) {
        let range = offset..offset + bytes.len() as u64;
        if !self.grow_for(&range, size) {
            self.blocks.tidy(size);
            // Blocks take about a twentieth of their bytes.
            if scarcity::can_spare(bytes.len() / 16) {
                self.blocks.add(offset, bytes);
            }
            return;
        }
        self.bytes[span(&range)].copy_from_slice(bytes);
        self.raise_bound(&range);
        self.valid.insert(range);
    }

    /// What is found in the indices of `range`. `None` if that is not known, or all are the restart index.
    #[inline]
    pub fn scanned(&self, range: &ByteRange, format: IndexFormat) -> Option<Scanned> {
        match self.get(range) {
            Some(bytes) => Scanned::of(bytes, format),
            None if range.start.is_multiple_of(format.kind.width()) => {
                Some(self.blocks.scan(range, format)).filter(|scan| scan.missing.is_empty())?.known
            }
            None => None,
        }
    }

    /// The indices in `range`, if they are cached or the copy has them.
    pub fn list(&mut self, range: &ByteRange, format: IndexFormat) -> Option<Arc<IndexList>> {
        if let Some(list) = self.lists.get(&(range.start, range.end, format)) {
            return Some(list.clone());
        }
        let list = Arc::new(IndexList::new(self.get(range)?, format));
        self.keep_list(range, &list);
        Some(list)
    }

    pub fn keep_list(&mut self, range: &ByteRange, list: &Arc<IndexList>) {
        let cost = ENTRY_BYTES + list.bytes_held() as u64;
        if self.lists.len() < CACHED_LISTS && cache::are_on() && charge(cost, SHADOW_LIMIT) {
            self.cached_bytes += cost;
            self.lists.insert((range.start, range.end, list.format), list.clone());
        }
    }

    #[inline]
    fn clear_caches(&mut self) {
        if self.cached_bytes > 0 {
            SHADOW_BYTES.fetch_sub(std::mem::take(&mut self.cached_bytes), Relaxed);
            self.lists.clear();
        }
    }

    pub fn forget(&mut self, range: &ByteRange) {
        if limits::WRITTEN_RUNS.refuses(self.valid.runs()) {
            self.valid = ByteSet::default();
        }
        self.valid.remove(range.clone());
        self.blocks.forget(range);
        if let Some(bound) = self.bound.as_mut().filter(|_| self.valid.is_empty()) {
            bound.highest = 0;
        }
        self.version += 1;
        self.clear_caches();
    }
}

impl Drop for Shadow {
    fn drop(&mut self) {
        SHADOW_BYTES.fetch_sub(self.bytes.len() as u64 + self.cached_bytes, Relaxed);
    }
}
