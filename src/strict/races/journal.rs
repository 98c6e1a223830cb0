//! The latest reads of buffers that have never been mapped without synchronization. Most never are, so their reads are only
//! written down in order. A buffer's own are picked out at its first such mapping, and it is followed from then on.

use crate::gl::buffers::{Buffer, BufferId, Shadow};
use crate::gl::context::{Model, Objects};
use crate::gl::draw::IndexFormat;
use crate::gl::objects::Origin;
use crate::strict::races::hazards::{Moment, Timeline};
use crate::strict::races::reads::{PendingRead, Subset};
use crate::sys::bytes::Strided;
use crate::sys::{arch, lock};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

const REMEMBERED: usize = 8192;
const FETCHED_AHEAD: usize = 6;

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

struct Entry {
    read: Read,
    tick: u64,
    origin: Origin,
}

/// Each context has its own, so that a plain draw does not wait for another thread's.
pub struct Journal {
    context: u32,
    entries: Mutex<VecDeque<Entry>>,
}

impl Journal {
    pub fn add(&self, reads: impl IntoIterator<Item = Read>, tick: u64, origin: Origin) {
        let mut entries = lock(&self.entries);
        for read in reads {
            if entries.len() == REMEMBERED {
                // The oldest have left the cache by now.
                arch::prefetch(&entries[FETCHED_AHEAD].read.bytes);
                arch::prefetch(&entries[FETCHED_AHEAD].origin);
                entries.pop_front();
            }
            entries.push_back(Entry { read, tick, origin });
        }
    }
}

impl Model {
    /// Has the context keep a journal, until `end_journal`.
    pub fn start_journal(&mut self) {
        let journal = Arc::new(Journal { context: self.number, entries: Mutex::default() });
        self.group.lock().timeline.journals.push(journal.clone());
        self.journal = Some(journal);
    }

    pub fn end_journal(&mut self) {
        self.journal = None;
        self.group.lock().timeline.journals.retain(|journal| journal.context != self.number);
    }

    /// The moment of a plain draw. It needs no tick of its own: it comes after the last, and no later than the next.
    pub fn plain_moment(&self) -> Moment {
        Moment { context: self.number, tick: self.epochs.tick.0.get() + 1 }
    }

    /// Notes a plain draw's reads.
    pub fn add_to_journal(&self, reads: impl IntoIterator<Item = Read>, origin: Origin) {
        if let Some(journal) = &self.journal {
            journal.add(reads, self.plain_moment().tick, origin);
        }
    }
}

impl Buffer {
    /// No earlier command reads it. Where reads are in journals, `tick` is a new one.
    pub fn settle(&mut self, tick: Option<u64>) {
        self.forget_reads();
        if let Some(tick) = tick {
            self.extras().settled_at = tick;
        }
    }
}

impl Timeline {
    pub fn settle(&mut self, buffer: &mut Buffer) {
        buffer.settle((!self.journals.is_empty()).then(|| self.next_tick()));
    }

    pub fn clear_journals(&mut self) {
        for journal in &self.journals {
            lock(&journal.entries).clear();
        }
    }

    /// The journals' reads of a buffer that are later than `tick` and may not have finished, the earliest first.
    fn unfinished_reads(&self, id: BufferId, tick: u64) -> Vec<(Read, Moment, Origin)> {
        let mut reads = Vec::new();
        for journal in &self.journals {
            let entries = lock(&journal.entries);
            let first = entries.partition_point(|entry| entry.tick <= tick);
            for Entry { read, tick, origin } in entries.range(first..).filter(|entry| entry.read.buffer == id) {
                reads.push((read.clone(), Moment { context: journal.context, tick: *tick }, *origin));
            }
        }
        reads.retain(|&(_, at, _)| !self.is_finished(at));
        reads.sort_by_key(|(_, at, _)| at.tick);
        reads
    }
}

impl Read {
    /// The buffer whose shadow `resolve` needs.
    pub fn element_buffer(&self) -> Option<BufferId> {
        if let Chosen::ByIndices(indices) = &self.chosen { Some(indices.buffer) } else { None }
    }

    /// Its bytes and their subset. Of indices that have changed since, only the lowest and highest are known.
    pub fn resolve(&self, elements: Option<&mut Shadow>) -> (Strided, Subset) {
        match self.chosen {
            Chosen::Subset(ref subset) => (self.bytes, subset.clone()),
            Chosen::ByIndices(ShadowedIndices { version, start, count, format, .. }) => {
                let shadow = elements.filter(|shadow| shadow.version() == version);
                let list = shadow
                    .and_then(|shadow| shadow.list(&(start..start + u64::from(count) * format.kind.width()), format));
                list.map_or((self.bytes.ends(), Subset::All), |list| (self.bytes, Subset::Named(list)))
            }
        }
    }
}

impl Objects {
    pub fn resolve(&mut self, read: &Read) -> (Strided, Subset) {
        read.resolve(read.element_buffer().and_then(|id| self.seen_shadow(id)))
    }

    /// The program can write to the buffer with no wait from now on.
    pub fn follow_reads(&mut self, id: BufferId) {
        let Some(buffer) = self.get_mut(id).filter(|buffer| !buffer.follows_reads()) else { return };
        buffer.extras().follows_reads = true;
        if buffer.used_in == 0 {
            return;
        }
        let settled_at = buffer.extras().settled_at;
        for (read, at, origin) in self.timeline.unfinished_reads(id, settled_at) {
            let (bytes, subset) = self.resolve(&read);
            if let Some((hazards, timeline)) = self.hazards_and_timeline(id) {
                hazards.reads.add(PendingRead { bytes, subset, at, origin, snapshot: None }, timeline);
            }
        }
    }
}
