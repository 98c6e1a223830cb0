//! What a draw needs to know of a buffer, where any context can read it without the group's lock.
//!
//! A summary is published when a draw finds none, and withdrawn whenever its buffer is borrowed for a change. A reader
//! that races with that may get a mixture. Summaries only ever spare work, so that can hide a mistake, but not make one
//! up.

use crate::gl::buffers::{Buffer, BufferId, Extras, Shadow, Storage};
use crate::gl::context::GroupVersions;
use crate::gl::draw::IndexFormat;
use crate::sys::bytes::{ByteRange, contains};
use crate::sys::cache;
use once_cell::race::OnceBox;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU16, AtomicU32, AtomicU64, Ordering::Relaxed};

/// A name's low bits choose its row.
const PAGES: usize = 128;
const ROWS: usize = 128;

/// Something that is true of a buffer.
#[derive(Clone, Copy)]
pub enum Flag {
    /// It has been counted as used in this period.
    Used = 1,
    /// Its bytes can only be known by reading them back.
    Unseen = 2,
    /// An upload to defined bytes changes nothing that the model holds.
    IgnoresUploads = 4,
    /// Nor does a shader's write to them.
    IgnoresGpuWrites = 8,
    Immutable = 16,
}

/// Of a buffer that has known storage, and is not mapped in a way that keeps GL from using it. It fills one cache line.
#[derive(Default)]
#[repr(align(64))]
pub struct Summary {
    id: AtomicU64,
    size: AtomicU64,
    defined: [AtomicU64; 2],
    shadow_version: AtomicU64,
    /// `IndexFormat::word` of `highest_index`, or 0 if that is not known.
    index_format: AtomicU64,
    highest_index: AtomicU32,
    watcher_flags: AtomicU32,
    usage: AtomicU16,
    storage_flags: AtomicU16,
    flags: AtomicU8,
    /// Whether some vertex array's limits, and some check of blocks, rest on this row. Others come and go at no cost to
    /// those.
    bears_arrays: AtomicBool,
    bears_blocks: AtomicBool,
}

const _: () = assert!(size_of::<Summary>() == 64);

/// Writing only when it must keeps the cache line shared between threads.
fn raise(flag: &AtomicBool) {
    if !flag.load(Relaxed) {
        flag.store(true, Relaxed);
    }
}

impl Summary {
    pub fn size(&self) -> u64 {
        self.size.load(Relaxed)
    }

    pub fn storage(&self) -> Storage {
        Storage {
            size: self.size(),
            usage: self.usage.load(Relaxed),
            flags: self.storage_flags.load(Relaxed),
            immutable: self.has(Flag::Immutable),
        }
    }

    /// One run of bytes that all have values.
    pub fn defined(&self) -> ByteRange {
        self.defined[0].load(Relaxed)..self.defined[1].load(Relaxed)
    }

    pub fn covers(&self, bytes: &ByteRange) -> bool {
        contains(&self.defined(), bytes)
    }

    pub fn has(&self, flag: Flag) -> bool {
        self.flags.load(Relaxed) & flag as u8 != 0
    }

    pub fn shadow_version(&self) -> u64 {
        self.shadow_version.load(Relaxed)
    }

    /// `Watcher::flags`, or 0.
    pub fn watcher_flags(&self) -> u32 {
        self.watcher_flags.load(Relaxed)
    }

    /// No index among the defined bytes is higher.
    pub fn highest_index(&self, format: IndexFormat) -> Option<u32> {
        (self.index_format.load(Relaxed) == format.word()).then(|| self.highest_index.load(Relaxed))
    }

    /// Has its withdrawal raise the group's version of arrays.
    pub fn rely_for_arrays(&self) {
        raise(&self.bears_arrays);
    }

    /// Has its withdrawal raise the group's version of blocks.
    pub fn rely_for_blocks(&self) {
        raise(&self.bears_blocks);
    }

    /// `wanted` chooses the run of defined bytes.
    fn fill(&self, id: BufferId, buffer: &Buffer, storage: Storage, wanted: &ByteRange, is_used: bool) {
        let (defined, extras) = (buffer.defined_run(wanted), buffer.extras.as_deref());
        let shadow = extras.and_then(|extras| extras.shadow.as_deref());
        let bound = shadow.and_then(|shadow| shadow.bound_of(&defined)).filter(|_| !buffer.is_unseen());
        let flag = |flag: Flag, holds: bool| if holds { flag as u8 } else { 0 };
        let flags = flag(Flag::Used, is_used)
            | flag(Flag::Unseen, buffer.is_unseen())
            | flag(Flag::IgnoresUploads, !buffer.opaque && !extras.is_some_and(Extras::follow_writes))
            | flag(Flag::IgnoresGpuWrites, buffer.opaque && shadow.is_none_or(Shadow::is_empty))
            | flag(Flag::Immutable, storage.immutable);
        self.size.store(storage.size, Relaxed);
        self.usage.store(storage.usage, Relaxed);
        self.storage_flags.store(storage.flags, Relaxed);
        self.flags.store(flags, Relaxed);
        self.defined[0].store(defined.start, Relaxed);
        self.defined[1].store(defined.end, Relaxed);
        self.shadow_version.store(shadow.map_or(0, Shadow::version), Relaxed);
        self.index_format.store(bound.map_or(0, |bound| bound.format.word()), Relaxed);
        self.highest_index.store(bound.map_or(0, |bound| bound.highest), Relaxed);
        self.watcher_flags.store(buffer.watcher().map_or(0, |watcher| watcher.flags()), Relaxed);
        self.id.store(id.word(), Relaxed);
    }
}

pub struct Summaries {
    pages: [OnceBox<[Summary; ROWS]>; PAGES],
}

impl Default for Summaries {
    fn default() -> Self {
        Self { pages: [const { OnceBox::new() }; PAGES] }
    }
}

impl Summaries {
    #[inline(always)]
    fn row(&self, name: u32) -> Option<&Summary> {
        Some(&self.pages[name as usize / ROWS % PAGES].get()?[name as usize % ROWS])
    }

    #[inline(always)]
    pub fn get(&self, id: BufferId) -> Option<&Summary> {
        self.row(id.name()).filter(|row| row.id.load(Relaxed) == id.word() && !id.is_none())
    }

    pub fn withdraw(&self, name: u32, versions: &GroupVersions) {
        let Some(row) = self.row(name).filter(|row| row.id.load(Relaxed) != 0) else { return };
        row.id.store(0, Relaxed);
        for (bears, version) in [(&row.bears_arrays, &versions.arrays), (&row.bears_blocks, &versions.blocks)] {
            if bears.load(Relaxed) {
                bears.store(false, Relaxed);
                version.raise();
            }
        }
    }

    pub fn withdraw_all(&self) {
        for row in self.pages.iter().filter_map(OnceBox::get).flat_map(|page| page.iter()) {
            row.id.store(0, Relaxed);
        }
    }

    /// Publishes the summary of `buffer`, if it can have one, with the first run of defined bytes that has some of
    /// `wanted`.
    #[inline(never)]
    pub fn publish(&self, id: BufferId, buffer: &Buffer, wanted: &ByteRange, is_used: bool) -> Option<&Summary> {
        let storage = buffer.storage.filter(|_| buffer.blocking_mapping().is_none() && cache::are_on())?;
        let page = self.pages[id.name() as usize / ROWS % PAGES]
            .get_or_init(|| Box::new(std::array::from_fn(|_| Summary::default())));
        let row = &page[id.name() as usize % ROWS];
        row.fill(id, buffer, storage, wanted, is_used);
        Some(row)
    }
}

#[cfg(test)]
mod tests {
    use super::Summaries;
    use crate::gl::buffers::state::buffer::{Buffer, BufferId, Storage};
    use crate::gl::context::state::versions::GroupVersions;

    #[test]
    fn a_withdrawal_raises_only_the_versions_that_rest_on_the_buffer() {
        let (summaries, versions, id) = (Summaries::default(), GroupVersions::default(), BufferId::new(5, 1));
        let buffer = Buffer { storage: Some(Storage::EMPTY), ..Buffer::default() };
        for (for_arrays, for_blocks) in [(true, false), (false, false), (false, true), (true, true)] {
            let (arrays, blocks) = (versions.arrays.get(), versions.blocks.get());
            let summary = summaries.publish(id, &buffer, &(0..1), true).unwrap();
            if for_arrays {
                summary.rely_for_arrays();
            }
            if for_blocks {
                summary.rely_for_blocks();
            }
            summaries.withdraw(id.name(), &versions);
            assert_eq!((versions.arrays.get() > arrays, versions.blocks.get() > blocks), (for_arrays, for_blocks));
            assert!(summaries.get(id).is_none());
        }
    }
}
