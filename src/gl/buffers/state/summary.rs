//! What a draw needs to know of a buffer, where any context can read it without the group's lock.
//!
//! Facts are published when a draw finds none, and withdrawn whenever their buffer is borrowed for a change. A reader
//! that races with that may get a mixture. Facts only ever spare a check, so that can hide a mistake, but not make one.

use crate::gl::buffers::{Buffer, BufferId, Extras, IndexBound, Storage};
use crate::gl::context::{Epochs, Pace};
use crate::gl::draw::IndexFormat;
use crate::registry::enums::{GL_DYNAMIC_STORAGE_BIT, GL_MAP_WRITE_BIT};
use crate::sys::arch;
use crate::sys::bytes::ByteRange;
use once_cell::race::OnceBox;
use std::sync::atomic::{AtomicBool, AtomicU16, AtomicU32, AtomicU64, Ordering::Relaxed};

/// A name's low bits choose its row.
const PAGES: usize = 128;
const ROWS: usize = 128;

/// Something that is true of a buffer.
#[derive(Clone, Copy)]
pub enum Trait {
    /// The census has counted it as used in this window.
    Used,
    /// Its bytes can only be known by reading them back.
    Unseen,
    /// An upload to defined bytes is valid, and changes nothing that the model holds.
    TakesUploads,
    /// The same of a shader's write.
    TakesGpuWrites,
    /// It is not mapped at all, and may be for writing.
    Mappable,
    /// Its storage may be replaced.
    Mutable,
    /// The same as `Buffer::follows_reads`.
    Followed,
    /// A change to it, or to an earlier buffer of its row, has ended a clearance of arrays.
    Restless,
}

/// The facts of a buffer that has known storage, and is not mapped in a way that keeps GL from using it.
#[derive(Default)]
#[repr(align(64))]
pub struct Facts {
    id: AtomicU64,
    size: AtomicU64,
    defined: [AtomicU64; 2],
    /// The traits in its low byte, and above them the version.
    traits: AtomicU64,
    /// One bit for each context, by its number, whose reads can meet no write of a shader's or another context's.
    quiet_for: AtomicU64,
    /// `IndexFormat::word` of `highest_index`, or 0 if that is not known.
    index_format: AtomicU64,
    highest_index: AtomicU32,
    /// How often the row has been published.
    edition: AtomicU16,
    /// Whether clearances of arrays, and of blocks, may rest on this row. Other facts come and go at no cost to those.
    clears_arrays: AtomicBool,
    clears_blocks: AtomicBool,
}

const RESTLESS: u64 = 1 << Trait::Restless as u32;

impl Facts {
    pub fn size(&self) -> u64 {
        self.size.load(Relaxed)
    }

    /// One run of bytes that all have values.
    pub fn defined(&self) -> ByteRange {
        self.defined[0].load(Relaxed)..self.defined[1].load(Relaxed)
    }

    pub fn covers(&self, bytes: &ByteRange) -> bool {
        let defined = self.defined();
        defined.start <= bytes.start && bytes.end <= defined.end
    }

    pub fn has(&self, wanted: Trait) -> bool {
        self.traits.load(Relaxed) >> wanted as u32 & 1 != 0
    }

    /// That of its shadow.
    pub fn version(&self) -> u64 {
        self.traits.load(Relaxed) >> 8
    }

    pub fn is_quiet_for(&self, context: u32) -> bool {
        let contexts = self.quiet_for.load(Relaxed);
        contexts == u64::MAX || contexts.checked_shr(context).is_some_and(|bits| bits & 1 != 0)
    }

    /// No index among the defined bytes is higher.
    pub fn highest_index(&self, format: IndexFormat) -> Option<u64> {
        (self.index_format.load(Relaxed) == format.word()).then(|| self.highest_index.load(Relaxed).into())
    }

    /// Differs, as a rule, once the facts have been published again.
    pub fn edition(&self) -> u16 {
        self.edition.load(Relaxed)
    }

    pub fn pace(&self) -> Pace {
        if self.has(Trait::Restless) { Pace::Restless } else { Pace::Steady }
    }

    /// Has their withdrawal raise the lane's epoch of arrays, for their pace.
    pub fn rely_for_arrays(&self) -> &Self {
        if !self.clears_arrays.load(Relaxed) {
            self.clears_arrays.store(true, Relaxed);
        }
        self
    }

    /// Has it raise the lane's epoch of blocks.
    pub fn rely_for_blocks(&self) {
        if !self.clears_blocks.load(Relaxed) {
            self.clears_blocks.store(true, Relaxed);
        }
    }

    #[inline(never)]
    fn end_clearances(&self, epochs: &Epochs) {
        let pace = self.pace();
        if self.clears_arrays.swap(false, Relaxed) {
            epochs.clearances.end_array_clearances(pace);
            self.traits.store(self.traits.load(Relaxed) | RESTLESS, Relaxed);
        }
        if self.clears_blocks.swap(false, Relaxed) {
            epochs.clearances.blocks.raise_at_once();
        }
    }
}

#[inline]
fn quiet_contexts(extras: &Extras) -> u64 {
    if extras.hazards.as_ref().is_some_and(|hazards| !hazards.writes.is_empty() || hazards.provisional.is_some()) {
        return 0;
    }
    let bit = |&context: &u32| 1u64.checked_shl(context).unwrap_or(0);
    extras
        .shared_change
        .as_ref()
        .map_or(u64::MAX, |change| change.seen_by.iter().map(bit).fold(0, |all, bit| all | bit))
}

pub struct FactTable {
    pages: [OnceBox<[Facts; ROWS]>; PAGES],
}

impl Default for FactTable {
    fn default() -> Self {
        Self { pages: [const { OnceBox::new() }; PAGES] }
    }
}

impl FactTable {
    fn row(&self, name: u32) -> Option<&Facts> {
        Some(&self.pages[name as usize / ROWS % PAGES].get()?[name as usize % ROWS])
    }

    /// The row of `name` will soon be wanted, and may have left the cache.
    pub fn expect(&self, name: u32) {
        if let Some(row) = self.row(name) {
            arch::prefetch(row);
        }
    }

    /// `id` is not `BufferId::NONE`.
    pub fn get(&self, id: BufferId) -> Option<&Facts> {
        self.row(id.name()).filter(|row| row.id.load(Relaxed) == id.word())
    }

    pub fn withdraw(&self, name: u32, epochs: &Epochs) {
        let Some(row) = self.row(name).filter(|row| row.id.load(Relaxed) != 0) else { return };
        row.id.store(0, Relaxed);
        if row.clears_arrays.load(Relaxed) | row.clears_blocks.load(Relaxed) {
            row.end_clearances(epochs);
        }
    }

    pub fn withdraw_all(&self) {
        for row in self.pages.iter().filter_map(OnceBox::get).flat_map(|page| page.iter()) {
            row.id.store(0, Relaxed);
        }
    }

    /// Publishes the facts of `buffer`, with the first run of defined bytes that has some of `wanted`.
    #[inline(never)]
    pub fn publish(&self, id: BufferId, buffer: &Buffer, wanted: &ByteRange, is_used: bool) -> Option<&Facts> {
        match self.row(id.name()) {
            Some(row) if buffer.is_ordinary() && wanted.start < buffer.written.prefix().min(wanted.end) => {
                let storage = buffer.storage?;
                Some(row.fill(id, is_used, Summary::ordinary(buffer, storage)))
            }
            _ => self.publish_any(id, buffer, wanted, is_used),
        }
    }

    #[inline(never)]
    fn publish_any(&self, id: BufferId, buffer: &Buffer, wanted: &ByteRange, is_used: bool) -> Option<&Facts> {
        let summary = Summary::of(buffer, wanted)?;
        let page = self.pages[id.name() as usize / ROWS % PAGES]
            .get_or_init(|| Box::new(std::array::from_fn(|_| Facts::default())));
        Some(page[id.name() as usize % ROWS].fill(id, is_used, summary))
    }
}

/// What a row is filled from.
struct Summary {
    size: u64,
    defined: ByteRange,
    traits: u64,
    quiet_for: u64,
    bound: Option<IndexBound>,
}

fn bit(each: Trait, holds: bool) -> u64 {
    u64::from(holds) << each as u32
}

impl Summary {
    /// Of the bytes from the start of a buffer that `is_ordinary`.
    fn ordinary(buffer: &Buffer, storage: Storage) -> Self {
        let traits = bit(Trait::Mutable, !storage.immutable)
            | bit(Trait::TakesUploads, storage.allows(GL_DYNAMIC_STORAGE_BIT))
            | bit(Trait::Mappable, storage.allows(GL_MAP_WRITE_BIT))
            | bit(Trait::Followed, buffer.follows_reads());
        let (size, defined) = (storage.size, 0..buffer.written.prefix().min(storage.size));
        Self { size, defined, traits, quiet_for: u64::MAX, bound: None }
    }

    /// The same of any buffer that has facts, with the first run of defined bytes that has some of `wanted`.
    fn of(buffer: &Buffer, wanted: &ByteRange) -> Option<Self> {
        let storage = buffer.storage.filter(|_| buffer.blocking_mapping().is_none())?;
        let mut summary = Self { defined: buffer.defined_run(wanted), ..Self::ordinary(buffer, storage) };
        let mut lost = bit(Trait::TakesUploads, buffer.opaque) | bit(Trait::Mappable, buffer.mapping().is_some());
        summary.traits |= bit(Trait::Unseen, buffer.is_unseen()) | bit(Trait::TakesGpuWrites, buffer.opaque);
        if let Some(extras) = buffer.extras.as_deref() {
            lost |= bit(Trait::TakesUploads, extras.follow_writes());
            summary.quiet_for = quiet_contexts(extras);
            if let Some(shadow) = extras.shadow.as_deref() {
                lost |= bit(Trait::TakesGpuWrites, !shadow.is_empty());
                summary.traits |= shadow.version() << 8;
                summary.bound = shadow.bound_of(&summary.defined).filter(|_| !buffer.is_unseen());
            }
        }
        summary.traits &= !lost;
        Some(summary)
    }
}

impl Facts {
    fn fill(&self, id: BufferId, is_used: bool, Summary { size, defined, traits, quiet_for, bound }: Summary) -> &Self {
        self.size.store(size, Relaxed);
        self.defined[0].store(defined.start, Relaxed);
        self.defined[1].store(defined.end, Relaxed);
        self.traits.store(traits | bit(Trait::Used, is_used) | self.traits.load(Relaxed) & RESTLESS, Relaxed);
        self.quiet_for.store(quiet_for, Relaxed);
        self.index_format.store(bound.map_or(0, |IndexBound { format, .. }| format.word()), Relaxed);
        self.highest_index.store(bound.map_or(0, |IndexBound { highest, .. }| highest), Relaxed);
        self.edition.store(self.edition().wrapping_add(1), Relaxed);
        self.id.store(id.word(), Relaxed);
        self
    }
}
