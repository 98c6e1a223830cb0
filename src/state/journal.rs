//! The latest reads of buffers that have never been mapped without synchronization. Most never are, so their reads are only
//! written down in order. A buffer's own are picked out at its first such mapping, and it is followed from then on.

use super::{BufferId, IndexFormat, Moment, Objects, Origin, PendingRead, Strided, Subset};
use std::collections::VecDeque;

const REMEMBERED: usize = 8192;

/// Indices in one version of a buffer's shadow.
#[derive(Clone, Copy)]
pub struct ShadowedIndices {
    pub buffer: BufferId,
    pub version: u64,
    pub start: u64,
    pub count: u32,
    pub format: IndexFormat,
}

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

enum Entry {
    Read(Read, Moment, Origin),
    /// No earlier read of the buffer matters.
    Settled(BufferId),
}

#[derive(Default)]
pub struct Journal(VecDeque<Entry>);

impl Journal {
    #[inline(always)]
    fn push(&mut self, entry: Entry) {
        if self.0.len() == REMEMBERED {
            self.0.pop_front();
        }
        self.0.push_back(entry);
    }

    #[inline(always)]
    pub fn add(&mut self, read: Read, at: Moment, origin: Origin) {
        self.push(Entry::Read(read, at, origin));
    }

    pub(super) fn clear(&mut self) {
        self.0.clear();
    }
}

impl Objects {
    /// The bytes and the subset of a read. Of indices that have changed since, only the lowest and highest are known.
    pub fn resolve(&mut self, Read { bytes, chosen, .. }: Read) -> (Strided, Subset) {
        match chosen {
            Chosen::Subset(subset) => (bytes, subset),
            Chosen::ByIndices(ShadowedIndices { buffer, version, start, count, format }) => {
                let shadow = self.seen_shadow(buffer).filter(|shadow| shadow.version() == version);
                let list = shadow
                    .and_then(|shadow| shadow.list(&(start..start + u64::from(count) * format.kind.width()), format));
                list.map_or((bytes.ends(), Subset::All), |list| (bytes, Subset::Named(list)))
            }
        }
    }

    /// The buffer has new memory, or the driver waited for the old: no earlier command reads it.
    #[inline]
    pub fn settle(&mut self, id: BufferId) {
        let keeps_journal = !self.timeline.journal.0.is_empty();
        let Some(buffer) = self.get_mut(id) else { return };
        buffer.forget_reads();
        if keeps_journal && !buffer.follows_reads() {
            self.timeline.journal.push(Entry::Settled(id));
        }
    }

    /// The program can write to the buffer with no wait from now on.
    pub fn follow_reads(&mut self, id: BufferId) {
        let Some(buffer) = self.get_mut(id).filter(|buffer| !buffer.follows_reads()) else { return };
        buffer.extras().follows_reads = true;
        if buffer.used_in == 0 {
            return;
        }
        let mut reads = Vec::new();
        for entry in self.timeline.journal.0.iter().rev() {
            match entry {
                Entry::Settled(settled) if *settled == id => break,
                Entry::Read(read, at, origin) if read.buffer == id && !self.timeline.is_finished(*at) => {
                    reads.push((read.clone(), *at, *origin));
                }
                _ => {}
            }
        }
        for (read, at, origin) in reads.into_iter().rev() {
            let (bytes, subset) = self.resolve(read);
            if let Some((hazards, timeline)) = self.hazards_and_timeline(id) {
                hazards.reads.add(PendingRead { bytes, subset, at, origin, snapshot: None }, timeline);
            }
        }
    }
}
