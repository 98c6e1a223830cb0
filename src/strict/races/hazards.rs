//! The order of reads, shader writes, fences and barriers, which `strict` mode judges in place of timing.

use super::shader_writes::{Event, ShaderWrites};
use crate::gl::Watcher;
use crate::gl::buffers::{Buffer, BufferId, Summary};
use crate::gl::context::Objects;
use crate::gl::sync::Timeline;
use crate::limits;
use crate::strict::races::reads::Reads;
use crate::strict::races::sharing::SharedChange;
use crate::strict::shaders::measured::Provisional;
use crate::sys::bytes::ByteRange;
use crate::sys::lock;
use std::any::Any;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex};

/// Each read of bytes that may have no value is held against all the writers that are not yet measured.
const WAITING_WRITERS: usize = 256;

#[derive(Default)]
pub struct Hazards {
    pub reads: Reads,
    /// By the number of the context. Questions that are put off share them.
    writes: BTreeMap<u32, Arc<Mutex<ShaderWrites>>>,
    pub provisional: Option<Provisional>,
    pub shared_change: Option<SharedChange>,
    /// It has been mapped so that the program can write with no wait. Its reads are kept here, not in journals.
    pub follows_reads: bool,
}

impl Hazards {
    pub fn writes_of(&self, context: u32) -> Option<&Arc<Mutex<ShaderWrites>>> {
        self.writes.get(&context)
    }

    pub fn add_write(&mut self, context: u32, write: Event) {
        lock(self.writes.entry(context).or_default()).add(write);
    }

    /// Takes in the measurements that have become known.
    pub fn catch_up(&mut self) {
        self.reads.catch_up();
        self.writes.retain(|_, writes| {
            let mut writes = lock(writes);
            writes.catch_up();
            !writes.is_empty()
        });
    }

    /// Whether the results of the context's shaders should be read now, since so much waits for them.
    pub fn is_crowded(&self, context: u32) -> bool {
        self.reads.await_too_many_results()
            || self.provisional.as_ref().is_some_and(|provisional| provisional.writers.len() >= WAITING_WRITERS)
            || self.writes_of(context).is_some_and(|writes| lock(writes).is_crowded())
    }

    /// If the writers' results cannot be had, the bytes simply count as written.
    pub fn add_provisional(&mut self, new: Provisional) {
        let provisional = self.provisional.get_or_insert_default();
        for part in new.bytes.within(&(0..u64::MAX)) {
            provisional.bytes.insert(part);
        }
        let known: BTreeSet<_> = provisional.writers.iter().map(Arc::as_ptr).collect();
        provisional.writers.extend(new.writers.into_iter().filter(|writer| !known.contains(&Arc::as_ptr(writer))));
        if provisional.writers.len() > 4 * WAITING_WRITERS {
            limits::PENDING_RESULTS.reach();
            self.provisional = None;
        }
    }
}

/// What a buffer's summary says of its hazards.
#[derive(Clone, Copy)]
pub struct HazardFlags(u32);

impl HazardFlags {
    const FOLLOWS_READS: u32 = 1;
    const SHADERS_WROTE: u32 = 2;
    const WAS_CHANGED: u32 = 4;
    pub fn of(summary: &Summary) -> Self {
        Self(summary.watcher_flags())
    }

    /// The bit of a context that has seen the last change. Those of high numbers have none.
    fn seen_by(context: u32) -> u32 {
        Self::WAS_CHANGED.unbounded_shl(context)
    }

    pub fn follows_reads(self) -> bool {
        self.0 & Self::FOLLOWS_READS != 0
    }

    pub fn shaders_wrote(self) -> bool {
        self.0 & Self::SHADERS_WROTE != 0
    }

    /// Whether neither a shader nor another context has changed anything that the context may not see yet.
    pub fn is_quiet_for(self, context: u32) -> bool {
        !self.shaders_wrote() && (self.0 & Self::WAS_CHANGED == 0 || self.0 & Self::seen_by(context) != 0)
    }
}

impl Watcher for Hazards {
    /// GL itself changes these bytes, so a snapshot of them no longer shows what the program wrote.
    fn overwritten(&mut self, range: &ByteRange) {
        if let Some(provisional) = &mut self.provisional {
            provisional.bytes.remove(range.clone());
        }
        self.reads.drop_snapshots(range);
    }

    fn replaced(&mut self, range: &ByteRange) {
        self.writes.retain(|_, writes| {
            let mut writes = lock(writes);
            writes.add(Event::Replace(range.clone()));
            !writes.is_empty()
        });
    }

    fn reallocated(&mut self) {
        self.writes.clear();
        self.provisional = None;
    }

    fn forget_reads(&mut self) {
        self.reads.clear();
    }

    fn forget_commands(&mut self) {
        *self = Self { follows_reads: self.follows_reads, ..Self::default() };
    }

    fn flags(&self) -> u32 {
        let flag = |flag, holds| if holds { flag } else { 0 };
        let seen = |change: &SharedChange| {
            change.seen_by.iter().fold(HazardFlags::WAS_CHANGED, |all, &context| all | HazardFlags::seen_by(context))
        };
        flag(HazardFlags::FOLLOWS_READS, self.follows_reads)
            | flag(HazardFlags::SHADERS_WROTE, !self.writes.is_empty() || self.provisional.is_some())
            | self.shared_change.as_ref().map_or(0, seen)
    }
}

impl Buffer {
    pub(in crate::strict) fn hazards(&self) -> Option<&Hazards> {
        (self.watcher()? as &dyn Any).downcast_ref()
    }
    pub(in crate::strict) fn hazards_mut(&mut self) -> Option<&mut Hazards> {
        (self.extras.as_mut()?.watcher.as_deref_mut()? as &mut dyn Any).downcast_mut()
    }
    pub(in crate::strict) fn start_hazards(&mut self) -> &mut Hazards {
        self.extras().watcher.get_or_insert_with(|| Box::<Hazards>::default());
        self.hazards_mut().expect("there is no other kind of watcher")
    }
    pub(in crate::strict) fn follows_reads(&self) -> bool {
        self.hazards().is_some_and(|hazards| hazards.follows_reads)
    }

    /// False if no read can have any of `range` in its extent.
    pub(in crate::strict) fn may_be_read(&self, range: &ByteRange) -> bool {
        self.hazards().is_some_and(|hazards| hazards.reads.may_be_near(range))
    }
}

impl Objects {
    /// For a change that the buffer's summary does not depend on.
    pub(in crate::strict) fn reads_and_timeline(&mut self, id: BufferId) -> Option<(&mut Reads, &mut Timeline)> {
        let (buffer, timeline) = self.with_timeline(id)?;
        Some((&mut buffer.hazards_mut()?.reads, timeline))
    }
}
