//! What is known of a buffer's bytes: which were written, and a copy of those that hold indices or draw commands.

use super::{Buffer, ByteRange, ByteSet, Hazards, IndexRange, IndexType, Mapping, Origin, SharedChange, Traffic, span};
use std::collections::BTreeMap;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

/// The most that copies of index data and their cached ranges may take in one process.
pub const SHADOW_LIMIT: u64 = 64 << 20;
static SHADOW_BYTES: AtomicU64 = AtomicU64::new(0);
const CACHED_RANGES: usize = 4096;
const CACHED_RANGE_COST: u64 = 96;
/// A buffer written in more separate runs than this counts as wholly written.
const WRITTEN_RUNS: usize = 1 << 14;

/// The parts of a buffer's state that most buffers lack.
#[derive(Default)]
pub struct Extras {
    pub mapping: Option<Mapping>,
    pub label: Option<Box<str>>,
    pub shadow: Option<Box<Shadow>>,
    pub unflushed: Option<Box<Unflushed>>,
    pub hazards: Option<Box<Hazards>>,
    pub traffic: Option<Box<Traffic>>,
    pub shared_change: Option<Box<SharedChange>>,
}

/// Bytes that an explicit-flush mapping left undefined.
#[derive(Default)]
pub struct Unflushed {
    pub bytes: ByteSet,
    pub mapped_at: Origin,
}

/// The indices that a cached range was found in.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ScanKey {
    pub start: u64,
    pub end: u64,
    pub kind: IndexType,
    pub restart: Option<u32>,
}

/// A copy of the bytes that draws read on the CPU's behalf, and the index ranges found in them.
#[derive(Default)]
pub struct Shadow {
    bytes: Vec<u8>,
    valid: ByteSet,
    ranges: BTreeMap<ScanKey, Option<IndexRange>>,
}

fn charge(bytes: u64) -> bool {
    let add = |used: u64| used.checked_add(bytes).filter(|&total| total <= SHADOW_LIMIT);
    SHADOW_BYTES.fetch_update(Relaxed, Relaxed, add).is_ok()
}

impl Shadow {
    pub fn get(&self, range: &ByteRange) -> Option<&[u8]> {
        if self.valid.covers(range) { self.bytes.get(span(range)) } else { None }
    }

    /// Keeps `bytes` as those at `offset` of a buffer of `size`, if the limit allows.
    pub fn store(&mut self, offset: u64, bytes: &[u8], size: u64) {
        let range = offset..offset + bytes.len() as u64;
        let held = self.bytes.len() as u64;
        if range.end > held {
            let wanted = (held * 2).min(size).max(range.end);
            if !charge(wanted - held) {
                return;
            }
            self.bytes.reserve_exact((wanted - held) as usize);
            self.bytes.resize(wanted as usize, 0);
        }
        self.bytes[span(&range)].copy_from_slice(bytes);
        self.valid.insert(range);
    }

    pub fn cached(&self, key: &ScanKey) -> Option<Option<IndexRange>> {
        self.ranges.get(key).copied()
    }

    pub fn cache(&mut self, key: ScanKey, range: Option<IndexRange>) {
        if self.ranges.len() < CACHED_RANGES && !self.ranges.contains_key(&key) && charge(CACHED_RANGE_COST) {
            self.ranges.insert(key, range);
        }
    }

    fn forget(&mut self, range: &ByteRange) {
        if self.valid.runs() > WRITTEN_RUNS {
            self.valid = ByteSet::default();
        }
        self.valid.remove(range.clone());
        if !self.ranges.is_empty() {
            SHADOW_BYTES.fetch_sub(self.ranges.len() as u64 * CACHED_RANGE_COST, Relaxed);
            self.ranges.clear();
        }
    }
}

impl Drop for Shadow {
    fn drop(&mut self) {
        SHADOW_BYTES.fetch_sub(self.bytes.len() as u64 + self.ranges.len() as u64 * CACHED_RANGE_COST, Relaxed);
    }
}

impl Buffer {
    #[inline]
    pub fn shadow(&mut self) -> Option<&mut Shadow> {
        self.extras.as_mut()?.shadow.as_deref_mut()
    }

    pub fn start_shadow(&mut self) -> &mut Shadow {
        self.extras().shadow.get_or_insert_default()
    }

    pub fn unflushed(&self) -> Option<&Unflushed> {
        self.extras.as_ref()?.unflushed.as_deref()
    }

    fn changed(&mut self, range: &ByteRange) {
        let Some(extras) = &mut self.extras else { return };
        if let Some(shadow) = &mut extras.shadow {
            shadow.forget(range);
        }
        if let Some(unflushed) = &mut extras.unflushed {
            unflushed.bytes.remove(range.clone());
        }
        if let Some(hazards) = &mut extras.hazards {
            hazards.overwritten(range);
        }
        if let Some(traffic) = &mut extras.traffic {
            traffic.forget_digests(range);
        }
    }

    /// The bytes hold new, defined values.
    #[inline]
    pub fn write(&mut self, range: ByteRange) {
        if self.extras.is_some() {
            self.changed(&range);
        }
        let size = self.size().unwrap_or(u64::MAX);
        // Under a live mapping, when GL's write lands is not known either.
        self.opaque = self.opaque && range != (0..size) || self.live_mapping().is_some();
        self.written.insert(if self.written.runs() > WRITTEN_RUNS { 0..size } else { range });
    }

    /// A write whose values are at hand. They are copied if the buffer has a shadow, or `shadowed` asks for one.
    /// Returns whether it has.
    #[inline]
    pub fn upload<'a>(&mut self, range: ByteRange, shadowed: bool, bytes: impl FnOnce() -> Option<&'a [u8]>) -> bool {
        self.write(range.clone());
        let size = self.size().unwrap_or(0);
        let Some(shadow) = (if shadowed { Some(self.start_shadow()) } else { self.shadow() }) else { return false };
        if range.end <= SHADOW_LIMIT
            && let Some(bytes) = bytes()
        {
            shadow.store(range.start, bytes, size);
        }
        true
    }

    /// The bytes hold defined values that the shim has not seen.
    pub fn write_unseen(&mut self, range: ByteRange) {
        self.write(range);
        self.opaque = true;
    }

    /// The bytes are undefined from now on.
    pub fn discard(&mut self, range: ByteRange) {
        self.changed(&range);
        if range.start == 0 && self.size().is_some_and(|size| range.end >= size) {
            self.written = ByteSet::default();
            self.opaque = false;
        } else {
            self.written.remove(range);
        }
    }

    /// An explicit-flush mapping ended without flushing these bytes.
    pub fn leave_unflushed(&mut self, range: ByteRange, mapped_at: Origin) {
        let unflushed = self.extras().unflushed.get_or_insert_default();
        if unflushed.bytes.runs() > WRITTEN_RUNS {
            unflushed.bytes = ByteSet::default();
        }
        unflushed.bytes.insert(range);
        unflushed.mapped_at = mapped_at;
    }

    /// The parts of `range` whose values are undefined.
    pub fn undefined(&self, range: &ByteRange) -> Vec<ByteRange> {
        if self.volatile || self.live_mapping().is_some() {
            return Vec::new();
        }
        let mut parts = self.unflushed().map_or_else(Vec::new, |unflushed| unflushed.bytes.within(range));
        parts.extend(self.written.gaps(range));
        parts
    }

    /// How many bytes from the start are certainly defined.
    pub fn defined_prefix(&self) -> u64 {
        let size = self.size().unwrap_or(0);
        if self.extras.is_none() && !self.volatile {
            return self.written.prefix().min(size);
        }
        let unflushed = self.unflushed().and_then(|unflushed| Some(unflushed.bytes.within(&(0..size)).first()?.start));
        let always = self.volatile || self.live_mapping().is_some();
        if always { size } else { self.written.prefix().min(unflushed.unwrap_or(size)) }
    }

    /// Whether the bytes can change, or have changed, in ways that only a read-back would show.
    pub fn is_unseen(&self) -> bool {
        self.opaque || self.volatile || self.live_mapping().is_some()
    }
}
