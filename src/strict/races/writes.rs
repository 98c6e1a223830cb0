//! `unsynchronized-write`: the CPU writes bytes that an unfinished command reads.

use crate::gl::buffers::{Buffer, BufferId};
use crate::gl::context::{Model, Objects};
use crate::gl::objects::Origin;
use crate::gl::{Finding, Inspection, Issued, MappedMemory, Rule};
use crate::strict::races::hazards::{Hazards, Moment};
use crate::strict::races::journal::{Chosen, Read};
use crate::strict::races::reads::{PendingRead, Subset};
use crate::strict::shaders::measured::Measurement;
use crate::strict::shaders::questions::Question;
use crate::sys::bytes::{ByteRange, ByteSet, Strided};
use smallvec::SmallVec;
use std::sync::Arc;

/// Runs of bytes, in order. There is usually one.
pub type Runs = SmallVec<[ByteRange; 1]>;

/// The most that is kept of one read from a persistent mapping.
const SNAPSHOT_LIMIT: u64 = 64 << 10;
/// One write is held against this many reads that are not yet measured.
const ASKED_READS: usize = 256;

fn race(objects: &Objects, id: BufferId, at: u64, reader: Origin) -> Finding {
    let headline =
        format!("finds that the program wrote to {} while an earlier command may be reading it", objects.title(id));
    let help = "wait for a fence made after that command, write to other bytes, or orphan the buffer first";
    Finding::new(Rule::UnsynchronizedWrite, headline, help)
        .detail(format!("byte {at} was written, with no finished fence or glFinish in between"))
        .after("the bytes are read by", reader)
        .mapped(objects, id)
}

/// The unfinished reads whose extent has some of `range`.
fn unfinished(objects: &Objects, id: BufferId, range: ByteRange) -> impl Iterator<Item = &PendingRead> {
    let hazards = objects.get(id).and_then(|buffer| buffer.extras.as_ref()?.hazards.as_ref());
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

/// The same for the reads of checked shaders that are not yet measured.
pub fn may_have_written(objects: &Objects, id: BufferId, runs: &[ByteRange]) -> Option<Question> {
    let open = |read: &PendingRead| Some((read.measurement().filter(|read| !read.is_settled())?.clone(), read.origin));
    let reads: Vec<_> = unfinished(objects, id, extent(runs)).filter_map(open).take(ASKED_READS).collect();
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

/// One bit for each byte in which two chunks differ.
fn differing_bytes(old: &[u8], new: &[u8]) -> u64 {
    const LOW_BITS: u64 = 0x7f7f_7f7f_7f7f_7f7f;
    let (Ok(old), Ok(new)) = (<&[u8; 64]>::try_from(old), <&[u8; 64]>::try_from(new)) else {
        return old.iter().zip(new).rfold(0, |bits, (old, new)| bits << 1 | u64::from(old != new));
    };
    let words = old.as_chunks().0.iter().zip(new.as_chunks().0);
    words.rfold(0, |bits, (&old, &new)| {
        let difference = u64::from_le_bytes(old) ^ u64::from_le_bytes(new);
        // The top bit of each byte that is not 0, and then those eight side by side.
        let tops = (((difference & LOW_BITS) + LOW_BITS) | difference) & !LOW_BITS;
        bits << 8 | (tops >> 7).wrapping_mul(0x0102_0408_1020_4080) >> 56
    })
}

/// The runs in which two slices differ, counted from `start`.
pub fn differences(old: &[u8], new: &[u8], start: u64) -> Runs {
    const CHUNK: usize = 1024;
    let (mut runs, length) = (Runs::new(), old.len().min(new.len()));
    if old[..length] == new[..length] {
        return runs;
    }
    let chunks = (start..).step_by(CHUNK).zip(old[..length].chunks(CHUNK).zip(new[..length].chunks(CHUNK)));
    for (first, (old, new)) in chunks.filter(|(_, (old, new))| old != new) {
        for (at, (old, new)) in (first..).step_by(64).zip(old.chunks(64).zip(new.chunks(64))) {
            let mut bits = differing_bytes(old, new);
            while bits != 0 {
                let skipped = bits.trailing_zeros();
                let end = skipped + (bits >> skipped).trailing_ones();
                bits &= u64::MAX.checked_shl(end).unwrap_or(0);
                match runs.last_mut() {
                    Some(run) if run.end == at + u64::from(skipped) => run.end = at + u64::from(end),
                    _ => runs.push(at + u64::from(skipped)..at + u64::from(end)),
                }
            }
        }
    }
    runs
}

/// Holds a persistent mapping against the snapshots of those unfinished reads near `range` that `chosen` picks.
pub fn audit(
    objects: &mut Objects,
    environment: &dyn MappedMemory,
    id: BufferId,
    range: ByteRange,
    chosen: impl Fn(&PendingRead) -> bool,
) -> Option<Finding> {
    let mapping = objects.get(id)?.live_mapping()?;
    let changed = |read: &PendingRead| {
        let is_known = read.measurement().is_none_or(|measured| measured.is_settled());
        let (snapshot, start) = (read.snapshot.as_ref().filter(|_| is_known)?, read.bytes.start);
        let now = environment.mapped_bytes(mapping, &(start..start + snapshot.len() as u64))?;
        Some((first_read(read, &differences(snapshot, now, start))?, read.origin))
    };
    let (bytes, reader) = unfinished(objects, id, range).filter(|read| chosen(read)).find_map(changed)?;
    objects.get_mut(id)?.hazards()?.overwritten(&bytes);
    Some(race(objects, id, bytes.start, reader))
}

/// Audits every watched buffer's reads up to `moment`, and counts them as finished.
pub fn finish(objects: &mut Objects, environment: &dyn MappedMemory, moment: Moment) -> Vec<Finding> {
    if objects.timeline.is_finished(moment) {
        return Vec::new();
    }
    let ends = |read: &PendingRead| read.at.context == moment.context && read.at.tick <= moment.tick;
    let watched = std::mem::take(&mut objects.timeline.watched);
    let findings = watched.iter().filter_map(|&id| audit(objects, environment, id, 0..u64::MAX, ends)).collect();
    objects.timeline.finish(moment);
    for id in watched {
        let Some((hazards, timeline)) = objects.hazards_and_timeline(id) else { continue };
        hazards.reads.drop_finished(timeline);
        if hazards.reads.has_snapshots() {
            timeline.watched.insert(id);
        }
    }
    findings
}

/// What a persistent mapping holds for a read.
#[inline]
fn snapshot(buffer: &Buffer, memory: &dyn MappedMemory, extent: &ByteRange) -> Option<Box<[u8]>> {
    let mapping = buffer.live_mapping().filter(|_| !buffer.opaque && !buffer.volatile)?;
    let kept = extent.start..extent.end.min(extent.start.saturating_add(SNAPSHOT_LIMIT));
    memory.mapped_bytes(mapping, &kept).map(Box::from)
}

/// Notes a plain draw's read of a buffer that is followed, without the group's lock. `None`, with nothing noted, if that
/// takes an inspection.
pub fn note_plain_read(model: &Model, memory: &dyn MappedMemory, read: &Read, origin: Origin) -> Option<()> {
    let (bytes, subset) = match read.element_buffer() {
        Some(id) => model.with_buffer(id, |elements| read.resolve(elements.seen_shadow()))?,
        None => read.resolve(None),
    };
    model.with_buffer(read.buffer, |buffer| {
        let is_live = buffer.live_mapping().is_some();
        let reads = &buffer.hazards()?.reads;
        // The first snapshot has the buffer watched, and one near an earlier read has that audited.
        if reads.is_crowded() || is_live && (!reads.has_snapshots() || reads.may_be_near(&bytes.extent())) {
            return None;
        }
        let snapshot = snapshot(buffer, memory, &bytes.extent());
        buffer.hazards()?.reads.push(PendingRead { bytes, subset, at: model.plain_moment(), origin, snapshot });
        Some(())
    })?
}

impl Inspection<'_> {
    /// Notes a read that a plain draw makes.
    pub fn record_plain_read(&mut self, read: &Read) {
        let (bytes, subset) = self.objects.resolve(read);
        self.record_read(read.buffer, bytes, subset);
    }

    pub fn record_measured_read(&mut self, id: BufferId, read: &Arc<Measurement>) {
        self.record_read(id, read.candidates, Subset::Measured(read.clone()));
    }

    /// Audits the earlier reads of the same bytes, and returns what the persistent mapping holds for it.
    fn snapshot(&mut self, id: BufferId, extent: ByteRange) -> Option<Box<[u8]>> {
        // A measured read can wait until it has been measured.
        let is_known = |read: &PendingRead| read.measurement().is_none();
        if self.objects.get(id)?.may_be_read(&extent)
            && let Some(finding) = audit(self.objects, self.environment, id, extent.clone(), is_known)
        {
            self.found(finding);
        }
        snapshot(self.objects.get(id)?, self.environment, &extent)
    }

    pub fn record_read(&mut self, id: BufferId, bytes: Strided, subset: Subset) {
        let (Some(Issued { at, origin }), Some(buffer)) = (self.strict, self.objects.get(id)) else { return };
        if !buffer.follows_reads() {
            if let Some(journal) = &self.model.journal {
                journal.add([Read { buffer: id, bytes, chosen: Chosen::Subset(subset) }], at.tick, origin);
            }
            return;
        }
        let snapshot = if buffer.live_mapping().is_some() { self.snapshot(id, bytes.extent()) } else { None };
        let Some((Hazards { reads, .. }, timeline)) = self.objects.hazards_and_timeline(id) else { return };
        if snapshot.is_some() && !reads.has_snapshots() {
            timeline.watched.insert(id);
        }
        reads.add(PendingRead { bytes, subset, at, origin, snapshot }, timeline);
    }
}

#[cfg(test)]
mod tests {
    use super::differences;
    use crate::sys::seeded::seeded;
    use proptest::collection::vec;
    use proptest::prelude::{prop_assert, prop_assert_eq, proptest};

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn differences_are_the_longest_runs_of_changed_bytes(edits in vec((0..2200usize, 0..150usize, 0..=255u8), 0..9)) {
            let (old, mut new) = ([0x80; 2200], [0x80; 2200]);
            for (at, length, value) in edits {
                new[at..(at + length).min(2200)].fill(value);
            }
            let runs = differences(&old, &new, 7);
            prop_assert!(runs.windows(2).all(|pair| pair[0].end < pair[1].start));
            let changed = (0..2200).filter(|&at| old[at] != new[at]).map(|at| at as u64 + 7);
            prop_assert_eq!(Vec::from_iter(runs.into_iter().flatten()), Vec::from_iter(changed));
        }
    }
}
