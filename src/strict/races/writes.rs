//! `unsynchronized-write`: the CPU writes bytes that an unfinished command reads.

use super::journal::Room;
use crate::gl::buffers::rules::mappings;
use crate::gl::buffers::{Buffer, BufferId};
use crate::gl::context::{Objects, ShareGroup};
use crate::gl::objects::Origin;
use crate::gl::sync::{Fence, Moment};
use crate::gl::{Finding, Rule, Topic, Watcher};
use crate::limits;
use crate::registry::CommandId;
use crate::registry::enums::*;
use crate::report::describe;
use crate::strict::inspection::{Issued, StrictInspection};
use crate::strict::races::journal::{Chosen, Read};
use crate::strict::races::reads::{PendingRead, Subset};
use crate::strict::shaders::measured::Measurement;
use crate::strict::shaders::questions::Question;
use crate::strict::state::StrictGroup;
use crate::sys::arch::Frame;
use crate::sys::bytes::{ByteRange, ByteSet, Strided, overlap};
use crate::sys::lock;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// With more reads than this that are not yet measured, a write waits for the results of shaders.
pub const ASKED_READS: usize = 256;

fn race(objects: &Objects, id: BufferId, at: u64, reader: Origin) -> Finding {
    let headline =
        format!("finds that the program wrote to {} while an earlier command may be reading it", objects.title(id));
    let help = "put a glFenceSync after that command and wait for it with glClientWaitSync, or write to other bytes";
    Finding::new(Rule::UnsynchronizedWrite, headline, help)
        .detail(format!("byte {at} was written, with no finished fence or glFinish in between"))
        .after("the bytes are read by", reader)
        .mapped(objects, id)
        .suspecting(&[Topic::Mapping])
}

/// The unfinished reads whose extent has some of `range`.
fn unfinished(objects: &Objects, id: BufferId, range: ByteRange) -> impl Iterator<Item = &PendingRead> {
    let hazards = objects.get(id).and_then(|buffer| buffer.hazards());
    let near = hazards.map(|hazards| hazards.reads.near(range));
    near.into_iter().flatten().filter(|read| !objects.timeline.is_finished(read.at))
}

/// From the first byte of `runs`, which are in order, to the last.
fn extent(runs: &[ByteRange]) -> ByteRange {
    runs.first().zip(runs.last()).map_or(0..0, |(first, last)| first.start..last.end)
}

/// The first bytes of `runs` that `read` is known to read.
fn first_read(read: &PendingRead, runs: &[ByteRange]) -> Option<ByteRange> {
    let extent = read.bytes.extent();
    let near = runs[runs.partition_point(|run| run.end <= extent.start)..].iter();
    near.take_while(|run| run.start < extent.end).find_map(|run| read.first_in(run))
}

/// The program wrote `runs` through a mapping that GL does not synchronize.
pub fn wrote(objects: &Objects, id: BufferId, runs: &[ByteRange]) -> Option<Finding> {
    if objects.has_unseen_writers() {
        return None;
    }
    let hits = unfinished(objects, id, extent(runs)).filter_map(|read| Some((read, first_read(read, runs)?)));
    hits.min_by_key(|(read, _)| read.at.tick).map(|(read, bytes)| race(objects, id, bytes.start, read.origin))
}

/// `wrote`, for the reads of checked shaders that are not yet measured.
pub fn may_have_written(objects: &Objects, id: BufferId, runs: &[ByteRange]) -> Option<Question> {
    let (unmeasured, written) = (objects.get(id)?.hazards()?.reads.unmeasured(), extent(runs));
    let near = unmeasured.iter().filter(|read| overlap(&read.bytes.extent(), &written).is_some());
    let open = near.filter(|read| !objects.timeline.is_finished(read.at));
    let mut reads: Vec<_> = open.filter_map(|read| Some((read.measurement()?.clone(), read.origin))).collect();
    // Another context's results cannot be read from here.
    if reads.len() > ASKED_READS {
        limits::PENDING_RESULTS.reach();
        reads.truncate(ASKED_READS);
    }
    if reads.is_empty() || objects.has_unseen_writers() {
        return None;
    }
    let runs = runs.to_vec();
    Some(Question::new(reads.iter().map(|(read, _)| read.clone()).collect(), move |objects| {
        let first = |read: &Measurement| runs.iter().find_map(|run| read.first_among(&Strided::solid(run)));
        reads.iter().find_map(|(read, reader)| Some(race(objects, id, first(read)?.start, *reader)))
    }))
}

/// Whether unfinished commands read every byte of `range`, so that any write to it at all is a race.
pub fn all_in_use(objects: &Objects, id: BufferId, range: &ByteRange) -> bool {
    let mut used = ByteSet::default();
    for read in unfinished(objects, id, range.clone()).filter(|read| read.bytes.stride <= read.bytes.width) {
        for run in read.runs(range.start).take_while(|run| run.start < range.end) {
            used.insert(run.extent());
        }
    }
    used.covers(range)
}

/// Holds a persistent mapping against the snapshots of those unfinished reads near `range` that `chosen` picks.
pub fn audit(
    objects: &mut Objects,
    id: BufferId,
    range: ByteRange,
    chosen: impl Fn(&PendingRead) -> bool,
) -> Option<Finding> {
    let mapping = objects.get(id)?.live_mapping()?;
    let changed = |read: &PendingRead| {
        let (snapshot, start) = (read.snapshot.as_ref()?, read.bytes.start);
        let now = mapping.bytes(&(start..start + snapshot.len() as u64))?;
        Some((first_read(read, &now.differences(snapshot, start))?, read.origin))
    };
    let (bytes, reader) = unfinished(objects, id, range).filter(|read| chosen(read)).find_map(changed)?;
    objects.get_mut(id)?.hazards_mut()?.overwritten(&bytes);
    Some(race(objects, id, bytes.start, reader))
}

/// Audits every watched buffer's reads up to `moment`, and counts them as finished.
fn finish(group: &ShareGroup, moment: Moment) -> Vec<Finding> {
    let objects = &mut *group.lock();
    if objects.timeline.is_finished(moment) {
        return Vec::new();
    }
    let ends = |read: &PendingRead| read.at.context == moment.context && read.at.tick <= moment.tick;
    let mut watched = lock(&StrictGroup::of(group).watched);
    let findings = watched.iter().filter_map(|&id| audit(objects, id, 0..u64::MAX, ends)).collect();
    objects.timeline.finish(moment);
    watched.retain(|&id| {
        objects.reads_and_timeline(id).is_some_and(|(reads, timeline)| {
            reads.drop_finished(timeline);
            reads.has_snapshots()
        })
    });
    findings
}

/// The fence has finished, or is about to have, as a call to `command` shows.
pub fn reach(fence: &Fence, command: CommandId, frame: Frame) {
    for (group, moment) in fence.moments() {
        for finding in finish(&group, moment) {
            describe::emit(command, frame, finding);
        }
    }
}

/// What a persistent mapping holds for a read.
fn snapshot(buffer: &Buffer, extent: &ByteRange) -> Option<Box<[u8]>> {
    let mapping = buffer.live_mapping().filter(|_| !buffer.opaque && !buffer.volatile)?;
    let length = limits::SNAPSHOT_BYTES.cut(extent.end - extent.start);
    Some(mapping.bytes(&(extent.start..extent.start + length))?.to_vec().into())
}

/// The read is of bytes that only a persistent mapping can have written, which asks for flushes and has had none.
fn never_flushed(objects: &Objects, group: &StrictGroup, id: BufferId, read: &PendingRead) -> Option<Finding> {
    let buffer = objects.get(id).filter(|buffer| !buffer.opaque && !buffer.volatile)?;
    let mapping = buffer.live_mapping().filter(|mapping| mapping.has(GL_MAP_FLUSH_EXPLICIT_BIT))?;
    if mapping.flushed || mapping.has(GL_MAP_COHERENT_BIT) || group.has_mapping_barrier.load(Relaxed) {
        return None;
    }
    let bytes = first_read(read, &buffer.written.gaps(&mapping.range))?;
    Some(
        mappings::unflushed(objects, id, &bytes, "the call", mapping.origin).caused_by(format!("{:?}", mapping.origin)),
    )
}

/// Notes a read of a buffer that follows its reads. Earlier reads of the same bytes are audited first, which may show a
/// race, as the read itself may show a missing flush.
pub fn add_read(objects: &mut Objects, group: &StrictGroup, id: BufferId, mut read: PendingRead) -> Option<Finding> {
    let (buffer, extent, mut race) = (objects.get(id)?, read.bytes.extent(), None);
    if buffer.live_mapping().is_some() {
        if buffer.may_be_read(&extent) {
            race = audit(objects, id, extent.clone(), |_| true);
        }
        read.snapshot = snapshot(objects.get(id)?, &extent);
        race = race.or_else(|| never_flushed(objects, group, id, &read));
    }
    let (reads, timeline) = objects.reads_and_timeline(id)?;
    if read.snapshot.is_some() && !reads.has_snapshots() {
        lock(&group.watched).insert(id);
    }
    reads.add(read, timeline);
    race
}

impl StrictInspection<'_, '_> {
    pub fn record_measured_read(&mut self, id: BufferId, read: &Arc<Measurement>) {
        self.record_read(id, read.candidates, Subset::Measured(read.clone()));
    }

    pub fn record_read(&mut self, id: BufferId, bytes: Strided, subset: Subset) {
        let (Some(Issued { at, origin }), Some(buffer)) = (self.rules.issued, self.objects.get(id)) else { return };
        if !buffer.follows_reads() {
            let read = Read { buffer: id, bytes, chosen: Chosen::Subset(subset) };
            if self.rules.journal.add([read], at.tick, origin) == Room::Full {
                self.rules.journal.tidy(self.objects);
            }
            return;
        }
        let read = PendingRead { bytes, subset, at, origin, snapshot: None };
        if let Some(race) = add_read(self.inspection.objects, &self.rules.group, id, read) {
            self.found(race);
        }
    }
}
