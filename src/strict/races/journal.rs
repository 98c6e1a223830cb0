//! The latest reads of buffers that have never been mapped without synchronization. Most never are, so their reads are
//! only written down in order. A buffer's own are picked out at its first such mapping, and it is followed from then
//! on.

use crate::gl::buffers::BufferId;
use crate::gl::context::Objects;
use crate::gl::draw::ShadowedIndices;
use crate::gl::objects::Origin;
use crate::gl::sync::Moment;
use crate::strict::races::reads::{PendingRead, Subset};
use crate::strict::state::StrictGroup;
use crate::sys::bytes::Strided;
use crate::sys::lock;
use std::collections::VecDeque;
use std::sync::Mutex;

const REMEMBERED: usize = 8192;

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
    entries: Mutex<VecDeque<Entry>>,
}

impl Journal {
    pub fn new(context: u32) -> Self {
        Self { context, entries: Mutex::default() }
    }

    pub fn add(&self, reads: impl IntoIterator<Item = Read>, tick: u64, origin: Origin) {
        let mut entries = lock(&self.entries);
        for read in reads {
            if entries.len() == REMEMBERED {
                entries.pop_front();
            }
            entries.push_back(Entry { read, tick, origin });
        }
    }
}

impl Read {
    /// Its bytes and their subset. Of indices that have changed since, only the lowest and highest are known.
    pub fn resolve(&self, objects: &mut Objects) -> (Strided, Subset) {
        match self.chosen {
            Chosen::Subset(ref subset) => (self.bytes, subset.clone()),
            Chosen::ByIndices(ShadowedIndices { buffer, version, start, count, format }) => {
                let shadow = objects.seen_shadow(buffer).filter(|shadow| shadow.version() == version);
                let list = shadow
                    .and_then(|shadow| shadow.list(&(start..start + u64::from(count) * format.kind.width()), format));
                list.map_or((self.bytes.ends(), Subset::All), |list| (self.bytes, Subset::Named(list)))
            }
        }
    }
}

/// The journals' reads of a buffer that are later than `tick`, the earliest first.
fn reads_since(group: &StrictGroup, id: BufferId, tick: u64) -> Vec<(Read, Moment, Origin)> {
    let mut reads = Vec::new();
    for journal in lock(&group.journals).iter() {
        let entries = lock(&journal.entries);
        let first = entries.partition_point(|entry| entry.tick <= tick);
        for Entry { read, tick, origin } in entries.range(first..).filter(|entry| entry.read.buffer == id) {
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
