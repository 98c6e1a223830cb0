//! What a draw needs to know of a buffer, where any context can read it without the group's lock.
//!
//! Facts are published when a draw finds none, and withdrawn whenever their buffer is borrowed for a change. A reader
//! that races with that may get a mixture. Facts only ever spare a check, so that can hide a mistake, but not make one.

use super::{Buffer, BufferId, ByteRange, Extras, IndexBound, IndexFormat};
use crate::registry::enums::GL_DYNAMIC_STORAGE_BIT;
use std::sync::OnceLock;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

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
    /// The same as `Buffer::follows_reads`.
    Followed,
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
    /// `IndexFormat::word` and the highest index of that format among the defined bytes; 0 if that is not known.
    bound: [AtomicU64; 2],
}

impl Facts {
    #[inline(always)]
    pub fn size(&self) -> u64 {
        self.size.load(Relaxed)
    }

    /// One run of bytes that all have values.
    #[inline(always)]
    pub fn defined(&self) -> ByteRange {
        self.defined[0].load(Relaxed)..self.defined[1].load(Relaxed)
    }

    #[inline(always)]
    pub fn covers(&self, bytes: &ByteRange) -> bool {
        let defined = self.defined();
        defined.start <= bytes.start && bytes.end <= defined.end
    }

    #[inline(always)]
    pub fn has(&self, wanted: Trait) -> bool {
        self.traits.load(Relaxed) >> wanted as u32 & 1 != 0
    }

    /// That of its shadow.
    #[inline(always)]
    pub fn version(&self) -> u64 {
        self.traits.load(Relaxed) >> 8
    }

    #[inline(always)]
    pub fn is_quiet_for(&self, context: u32) -> bool {
        let contexts = self.quiet_for.load(Relaxed);
        contexts == u64::MAX || contexts.checked_shr(context).is_some_and(|bits| bits & 1 != 0)
    }

    /// No index among the defined bytes is higher.
    #[inline(always)]
    pub fn highest_index(&self, format: IndexFormat) -> Option<u64> {
        (self.bound[0].load(Relaxed) == format.word()).then(|| self.bound[1].load(Relaxed))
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

pub struct FactTable([OnceLock<Box<[Facts; ROWS]>>; PAGES]);

impl Default for FactTable {
    fn default() -> Self {
        Self([const { OnceLock::new() }; PAGES])
    }
}

impl FactTable {
    #[inline(always)]
    fn row(&self, name: u32) -> Option<&Facts> {
        Some(&self.0[name as usize / ROWS % PAGES].get()?[name as usize % ROWS])
    }

    /// `id` is not `BufferId::NONE`.
    #[inline(always)]
    pub fn get(&self, id: BufferId) -> Option<&Facts> {
        self.row(id.name()).filter(|row| row.id.load(Relaxed) == id.word())
    }

    /// Returns whether there may have been any.
    #[inline(always)]
    pub(super) fn withdraw(&self, name: u32) -> bool {
        let Some(row) = self.row(name).filter(|row| row.id.load(Relaxed) != 0) else { return false };
        row.id.store(0, Relaxed);
        true
    }

    pub(super) fn withdraw_all(&self) {
        for row in self.0.iter().filter_map(OnceLock::get).flat_map(|page| page.iter()) {
            row.id.store(0, Relaxed);
        }
    }

    /// Publishes the facts of `buffer`, with the first run of defined bytes that has some of `wanted`.
    #[inline]
    pub(super) fn publish(&self, id: BufferId, buffer: &Buffer, wanted: &ByteRange, is_used: bool) -> Option<&Facts> {
        let storage = buffer.storage.filter(|_| buffer.blocking_mapping().is_none())?;
        let (defined, extras) = (buffer.defined_run(wanted), buffer.extras.as_deref());
        let shadow = extras.and_then(|extras| extras.shadow.as_deref());
        let is_bare = extras.is_none_or(|extras| !extras.follow_writes());
        let traits = [
            (Trait::Used, is_used),
            (Trait::Followed, buffer.follows_reads()),
            (Trait::Unseen, buffer.is_unseen()),
            (Trait::TakesUploads, is_bare && !buffer.opaque && storage.allows(GL_DYNAMIC_STORAGE_BIT)),
            (Trait::TakesGpuWrites, buffer.opaque && shadow.is_none_or(|shadow| shadow.is_empty())),
        ];
        let bound = shadow.filter(|_| !buffer.is_unseen()).and_then(|shadow| shadow.bound_of(&defined));
        let page = self.0[id.name() as usize / ROWS % PAGES]
            .get_or_init(|| Box::new(std::array::from_fn(|_| Facts::default())));
        let row = &page[id.name() as usize % ROWS];
        row.size.store(storage.size, Relaxed);
        row.defined[0].store(defined.start, Relaxed);
        row.defined[1].store(defined.end, Relaxed);
        let version = shadow.map_or(0, |shadow| shadow.version());
        row.traits.store(
            traits.iter().fold(version << 8, |all, &(each, holds)| all | u64::from(holds) << each as u32),
            Relaxed,
        );
        row.quiet_for.store(extras.map_or(u64::MAX, quiet_contexts), Relaxed);
        row.bound[0].store(bound.map_or(0, |IndexBound { format, .. }| format.word()), Relaxed);
        row.bound[1].store(bound.map_or(0, |IndexBound { highest, .. }| highest.into()), Relaxed);
        row.id.store(id.word(), Relaxed);
        Some(row)
    }
}
