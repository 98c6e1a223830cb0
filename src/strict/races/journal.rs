//! The unfinished reads of buffers that have never been mapped without synchronization. Most never are, so their reads are
//! only written down in order. A buffer's own are picked out at its first such mapping, and it is followed from then
//! on.

use super::reads::digest;
use crate::gl::buffers::BufferId;
use crate::gl::context::Objects;
use crate::gl::draw::ShadowedIndices;
use crate::gl::objects::{Origin, Site};
use crate::gl::sync::Moment;
use crate::limits;
use crate::strict::races::reads::{PendingRead, Subset};
use crate::strict::state::StrictGroup;
use crate::sys::bytes::Strided;
use crate::sys::cache::{self, Cache, mix};
use crate::sys::lock;
use std::collections::HashSet;
use std::hash::{BuildHasherDefault, Hasher};
use std::sync::Mutex;

/// A journal is tidied when it has this many entries, or four times as many as were left the last time.
const TIDIED_FROM: usize = 4096;

/// Which of a read's elements are read.
#[derive(Clone)]
pub enum Chosen {
    Subset(Subset),
    ByIndices(ShadowedIndices),
}

#[derive(Clone)]
pub struct Read {
    pub buffer: BufferId,
    pub bytes: Strided,
    pub chosen: Chosen,
}

struct Entry {
    read: Read,
    tick: u64,
    origin: Origin,
}

/// Each context has its own, so that a draw does not wait for another thread's.
pub struct Journal {
    context: u32,
    entries: Mutex<Entries>,
}

#[derive(Default)]
struct Entries {
    /// The earliest first.
    all: Vec<Entry>,
    /// What those that were added since the last tidying keep alive.
    new_bytes: usize,
    tidied: usize,
}

/// The tick at which a context last added each read to its journal. Draws repeat each other's reads, above all those of
/// uniform blocks, and a repeat at the same tick and from the same stack would add nothing.
#[derive(Default)]
pub struct Written(Cache<EntryDigest, u64, { 1 << 15 }>);

#[derive(PartialEq)]
struct EntryDigest(u64);

impl cache::Key for EntryDigest {
    fn hash(&self) -> usize {
        self.0 as usize
    }
}

impl Written {
    /// Whether the read is no repeat. It counts as written from now on.
    #[inline]
    pub fn is_new(&mut self, read: &Read, tick: u64, origin: Origin) -> bool {
        let indices = match &read.chosen {
            Chosen::ByIndices(indices) => mix(mix(1, indices.version), indices.format.word()),
            Chosen::Subset(Subset::All) => 0,
            // Its digest may be an address, which another can have later.
            Chosen::Subset(_) => return true,
        };
        let key = EntryDigest(mix(mix(read.digest(), indices), origin.map_or(0, Site::word)));
        let is_new = self.0.get(&key) != Some(&tick);
        if is_new {
            self.0.insert(key, tick);
        }
        is_new
    }
}

#[derive(PartialEq, Eq)]
#[must_use]
pub enum Room {
    Left,
    Full,
}

impl Journal {
    pub fn new(context: u32) -> Self {
        Self { context, entries: Mutex::default() }
    }

    pub fn add(&self, reads: impl IntoIterator<Item = Read>, tick: u64, origin: Origin) -> Room {
        let entries = &mut *lock(&self.entries);
        for read in reads {
            entries.new_bytes += read.bytes_held();
            entries.all.push(Entry { read, tick, origin });
        }
        let is_full = entries.all.len() >= TIDIED_FROM.max(4 * entries.tidied)
            || entries.new_bytes > limits::READ_BYTES.value / 2;
        if is_full { Room::Full } else { Room::Left }
    }

    /// Keeps only the latest of like reads, and none that is over. Past the limit the oldest go too.
    #[cold]
    pub fn tidy(&self, objects: &Objects) {
        let entries = &mut *lock(&self.entries);
        let finished = objects.timeline.finished_until(self.context);
        let mut seen = HashSet::<u64, BuildHasherDefault<Digest>>::default();
        seen.reserve(entries.tidied);
        let first_unfinished = entries.all.partition_point(|entry| entry.tick <= finished);
        // Those that are kept gather at the end.
        let mut first_kept = entries.all.len();
        let mut bytes = 0;
        for position in (first_unfinished..entries.all.len()).rev() {
            let entry = &entries.all[position];
            if !seen.insert(entry.read.digest()) || !entry.may_be_going_on(objects) {
                continue;
            }
            bytes += entry.read.bytes_held();
            if limits::READ_BYTES.refuses(2 * bytes) {
                break;
            }
            first_kept -= 1;
            entries.all.swap(position, first_kept);
        }
        entries.all.drain(..first_kept);
        entries.tidied = entries.all.len();
        entries.new_bytes = 0;
    }
}

/// Hashes a number that is a digest already.
#[derive(Default)]
struct Digest(u64);

impl Hasher for Digest {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |digest, &byte| mix(digest, byte.into()));
    }

    fn write_u64(&mut self, digest: u64) {
        self.0 = digest;
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

impl Entry {
    fn may_be_going_on(&self, objects: &Objects) -> bool {
        let reads_nothing = matches!(&self.read.chosen, Chosen::Subset(Subset::Measured(read)) if read.is_known() && read.runs().is_empty());
        let buffer = objects.names.is_alive(self.read.buffer).then(|| objects.get(self.read.buffer)).flatten();
        !reads_nothing
            && buffer.is_some_and(|buffer| buffer.extras.as_ref().is_none_or(|extras| extras.idle_since < self.tick))
    }
}

impl Read {
    fn bytes_held(&self) -> usize {
        size_of::<Entry>() + if let Chosen::Subset(subset) = &self.chosen { subset.bytes_held() } else { 0 }
    }

    /// Equal for like reads. Of two through the same place in an element buffer, only the later can still have its indices.
    #[inline]
    fn digest(&self) -> u64 {
        let chosen = match &self.chosen {
            Chosen::Subset(subset) => subset.digest(),
            Chosen::ByIndices(indices) => {
                [indices.start, indices.count.into()].into_iter().fold(indices.buffer.serial().into(), mix)
            }
        };
        mix(mix(digest(&self.bytes), chosen), self.buffer.serial().into())
    }

    /// Its bytes and their subset. Of indices that have changed since, only the lowest and highest are known.
    pub fn resolve(&self, objects: &mut Objects) -> (Strided, Subset) {
        match self.chosen {
            Chosen::Subset(ref subset) => (self.bytes, subset.clone()),
            Chosen::ByIndices(ShadowedIndices { buffer, version, start, count, format }) => {
                let Some(shadow) = objects.seen_shadow(buffer).filter(|shadow| shadow.version() == version) else {
                    return (self.bytes.ends(), Subset::All);
                };
                match shadow.list(&(start..start + u64::from(count) * format.kind.width()), format) {
                    Some(list) => (self.bytes, Subset::Named(list)),
                    None => {
                        limits::SHADOW_BYTES.reach();
                        (self.bytes.ends(), Subset::All)
                    }
                }
            }
        }
    }
}

/// The journals' reads of a buffer that are later than `tick`, the earliest first.
fn reads_since(group: &StrictGroup, id: BufferId, tick: u64) -> Vec<(Read, Moment, Origin)> {
    let mut reads = Vec::new();
    for journal in lock(&group.journals).iter() {
        let entries = &lock(&journal.entries).all;
        let first = entries.partition_point(|entry| entry.tick <= tick);
        for Entry { read, tick, origin } in entries[first..].iter().filter(|entry| entry.read.buffer == id) {
            reads.push((read.clone(), Moment { context: journal.context, tick: *tick }, *origin));
        }
    }
    reads.sort_by_key(|(_, at, _)| at.tick);
    reads
}

/// The program can write to the buffer with no wait from now on.
pub fn follow_reads(objects: &mut Objects, group: &StrictGroup, id: BufferId) {
    let Some(buffer) = objects.get_mut(id) else { return };
    buffer.start_hazards().follows_reads = true;
    if buffer.used_in == 0 {
        return;
    }
    for (read, at, origin) in reads_since(group, id, buffer.extras().idle_since) {
        if objects.timeline.is_finished(at) {
            continue;
        }
        let (bytes, subset) = read.resolve(objects);
        if let Some((reads, timeline)) = objects.reads_and_timeline(id) {
            reads.add(PendingRead { bytes, subset, at, origin, snapshot: None }, timeline);
        }
    }
}
