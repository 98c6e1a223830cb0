//! `unsynchronized-write`: the CPU writes bytes that an unfinished command reads.

use super::inspection::Issued;
use super::{Finding, Inspection, MappedMemory, Question, Rule};
use crate::state::{BufferId, ByteRange, ByteSet, Measurement, Moment, Objects, Origin, PendingRead, Strided, overlap};
use std::sync::Arc;

/// The most that is kept of one read from a persistent mapping.
const SNAPSHOT_LIMIT: u64 = 64 << 10;

fn race(objects: &Objects, id: BufferId, at: u64, reader: Origin) -> Finding {
    let headline =
        format!("finds that the program wrote to {} while an earlier command may be reading it", objects.title(id));
    let help = "wait for a fence made after that command, write to other bytes, or orphan the buffer first";
    Finding::new(Rule::UnsynchronizedWrite, headline, help)
        .detail(format!("byte {at} was written, with no finished fence or glFinish in between"))
        .after("the bytes are read by", reader)
        .mapped(objects, id)
}

fn unfinished(objects: &Objects, id: BufferId) -> impl Iterator<Item = &PendingRead> {
    let hazards = objects.get(id).and_then(|buffer| buffer.extras.as_ref()?.hazards.as_ref());
    hazards.into_iter().flat_map(|hazards| &hazards.reads).filter(|read| !objects.timeline.is_finished(read.at))
}

/// The program wrote `runs` through a mapping that GL does not synchronize.
pub fn wrote(objects: &Objects, id: BufferId, runs: &[ByteRange]) -> Option<Finding> {
    if objects.has_unseen_writers() {
        return None;
    }
    let hit = |read: &PendingRead| runs.iter().find_map(|run| Some((read.first_in(run)?.start, read.origin)));
    unfinished(objects, id).find_map(hit).map(|(at, reader)| race(objects, id, at, reader))
}

/// The same for the reads of checked shaders that are not yet measured.
pub fn may_have_written(objects: &Objects, id: BufferId, runs: &[ByteRange]) -> Option<Question> {
    let is_open = |read: &&PendingRead| {
        read.measured.as_ref().is_some_and(|measured| !measured.is_settled())
            && runs.iter().any(|run| read.bytes.first_in(run).is_some())
    };
    let reads: Vec<_> = unfinished(objects, id)
        .filter(is_open)
        .filter_map(|read| Some((read.measured.clone()?, read.origin)))
        .collect();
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
    for read in unfinished(objects, id).filter(|read| read.bytes.stride <= read.bytes.width && read.measured.is_none())
    {
        used.insert(read.bytes.extent());
    }
    used.covers(range)
}

/// The runs in which two slices differ, counted from `start`.
pub fn differences(old: &[u8], new: &[u8], start: u64) -> Vec<ByteRange> {
    const CHUNK: usize = 256;
    let mut runs: Vec<ByteRange> = Vec::new();
    for (number, (old, new)) in
        old.chunks(CHUNK).zip(new.chunks(CHUNK)).enumerate().filter(|(_, (old, new))| old != new)
    {
        for position in (0..old.len().min(new.len())).filter(|&position| old[position] != new[position]) {
            let at = start + (number * CHUNK + position) as u64;
            match runs.last_mut() {
                Some(run) if run.end == at => run.end += 1,
                _ => runs.push(at..at + 1),
            }
        }
    }
    runs
}

/// Holds a persistent mapping against the snapshots of those unfinished reads that `chosen` picks.
pub fn audit(
    objects: &mut Objects,
    environment: &dyn MappedMemory,
    id: BufferId,
    chosen: impl Fn(&PendingRead) -> bool,
) -> Option<Finding> {
    let mapping = objects.get(id)?.live_mapping()?;
    let changed = |read: &PendingRead| {
        let is_known = read.measured.as_ref().is_none_or(|measured| measured.is_settled());
        let (snapshot, start) = (read.snapshot.as_ref().filter(|_| is_known)?, read.bytes.start);
        let now = environment.mapped_bytes(mapping, &(start..start + snapshot.len() as u64))?;
        Some((differences(snapshot, now, start).iter().find_map(|run| read.first_in(run))?, read.origin))
    };
    let (bytes, reader) = unfinished(objects, id).filter(|read| chosen(read)).find_map(changed)?;
    objects.get_mut(id)?.hazards()?.overwritten(&bytes);
    Some(race(objects, id, bytes.start, reader))
}

/// Audits every watched buffer's reads up to `moment`, which is about to count as finished.
pub fn audit_all(objects: &mut Objects, environment: &dyn MappedMemory, moment: Moment) -> Vec<Finding> {
    let ends = |read: &PendingRead| read.at.context == moment.context && read.at.tick <= moment.tick;
    objects.timeline.watched.clone().into_iter().filter_map(|id| audit(objects, environment, id, ends)).collect()
}

impl Inspection<'_> {
    pub(super) fn record_measured_read(&mut self, id: BufferId, read: &Arc<Measurement>) {
        self.record_read(id, read.candidates, Some(read.clone()));
    }

    pub(super) fn record_read(&mut self, id: BufferId, bytes: Strided, measured: Option<Arc<Measurement>>) {
        let Some(Issued { at, origin }) = self.strict else { return };
        let extent = bytes.extent();
        // A measured read is not replaced by a later one, so it can wait.
        let overlaps = |read: &PendingRead| read.measured.is_none() && overlap(&read.bytes.extent(), &extent).is_some();
        if let Some(finding) = audit(self.objects, self.environment, id, overlaps) {
            self.found(finding);
        }
        let Some(buffer) = self.objects.get_mut(id) else { return };
        let kept = extent.start..extent.end.min(extent.start.saturating_add(SNAPSHOT_LIMIT));
        let mapping = if buffer.opaque || buffer.volatile { None } else { buffer.live_mapping() };
        let snapshot = mapping.and_then(|mapping| self.environment.mapped_bytes(mapping, &kept)).map(Box::from);
        let watched = snapshot.is_some();
        buffer.start_hazards().add_read(PendingRead { bytes, measured, at, origin, snapshot });
        if watched {
            self.objects.timeline.watched.insert(id);
        }
    }
}
