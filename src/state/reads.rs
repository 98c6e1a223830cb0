//! The reads of one buffer that commands may still be making, in an order that finds those of a range at once.

use super::{Aspect, Batch, ByteRange, IndexList, Measurement, Moment, Origin, Strided, Timeline, overlap};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Past either of these, the older half of a buffer's unfinished reads is forgotten.
const REMEMBERED: usize = 4096;
const SNAPSHOT_BYTES: usize = 16 << 20;
/// With fewer reads than this, finished ones are left where they are.
const TIDIED_FROM: usize = 64;

/// Which of some evenly spaced elements are read.
#[derive(Clone)]
pub enum Subset {
    All,
    Measured(Arc<Measurement>),
    /// Those that these indices name. The first element is that of the lowest.
    Named(Arc<IndexList>),
    /// The first element is the lowest that the batch reads.
    Batched(Arc<Batch>, Aspect),
}

/// Bytes that a command reads on the GPU, some time after the call returns.
pub struct PendingRead {
    pub bytes: Strided,
    pub subset: Subset,
    pub at: Moment,
    pub origin: Origin,
    /// What a persistent mapping held over the read's extent when the command was issued.
    pub snapshot: Option<Box<[u8]>>,
}

impl PendingRead {
    pub fn measurement(&self) -> Option<&Arc<Measurement>> {
        if let Subset::Measured(measurement) = &self.subset { Some(measurement) } else { None }
    }

    /// The runs of elements that are known to be read, from the first that ends after the byte `from`.
    pub fn runs(&self, from: u64) -> impl Iterator<Item = Strided> {
        let (numbered, whole): (&[ByteRange], &[Strided]) = match &self.subset {
            Subset::All => (&[], std::slice::from_ref(&self.bytes)),
            Subset::Measured(measurement) => (&[], measurement.runs()),
            Subset::Named(list) => (list.runs(), &[]),
            Subset::Batched(batch, aspect) => (batch.runs(*aspect), &[]),
        };
        let lowest = numbered.first().map_or(0, |run| run.start);
        let bytes = move |run: &ByteRange| Strided {
            start: self.bytes.element(run.start - lowest).start,
            count: run.end - run.start,
            ..self.bytes
        };
        let numbered = &numbered[numbered.partition_point(|run| bytes(run).extent().end <= from)..];
        let whole = &whole[whole.partition_point(|run| run.extent().end <= from)..];
        numbered.iter().map(bytes).chain(whole.iter().copied())
    }

    /// The first bytes of `range` that are known to be read.
    pub fn first_in(&self, range: &ByteRange) -> Option<ByteRange> {
        self.bytes.first_in(range)?;
        self.runs(range.start).take_while(|run| run.start < range.end).find_map(|run| run.first_in(range))
    }

    fn snapshot_bytes(&self) -> usize {
        self.snapshot.as_ref().map_or(0, |snapshot| snapshot.len())
    }
}

/// A later read takes the place of an earlier one with the same key.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    /// The extent is shorter than 2 to this power, so a read that reaches a byte starts no further before it.
    class: u32,
    start: u64,
    /// A digest of the rest.
    shape: u64,
}

#[derive(Default)]
pub struct Reads {
    all: BTreeMap<Key, PendingRead>,
    /// One bit for each class that has been used.
    classes: u64,
    snapshot_bytes: usize,
    /// How many were left when finished ones were last taken out.
    tidied: usize,
}

impl Reads {
    pub fn has_snapshots(&self) -> bool {
        self.snapshot_bytes > 0
    }

    pub fn add(&mut self, read: PendingRead, timeline: &Timeline) {
        if self.all.len() >= (2 * self.tidied).clamp(TIDIED_FROM, REMEMBERED) || self.snapshot_bytes > SNAPSHOT_BYTES {
            self.drop_finished(timeline);
            self.make_room();
        }
        let Strided { start, stride, width, count } = read.bytes;
        let class = (u64::BITS - (read.bytes.extent().end - start).leading_zeros()).min(63);
        // Each measured read has elements of its own.
        let tick = read.measurement().map_or(0, |_| read.at.tick);
        let mix = |digest: u64, word: u64| (digest ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
        let shape = [stride, width, count, read.at.context.into(), tick].into_iter().fold(0, mix);
        self.classes |= 1 << class;
        self.snapshot_bytes += read.snapshot_bytes();
        if let Some(old) = self.all.insert(Key { class, start, shape }, read) {
            self.snapshot_bytes -= old.snapshot_bytes();
        }
    }

    fn retain(&mut self, keep: impl Fn(&PendingRead) -> bool) {
        if !self.all.values().any(&keep) {
            return *self = Self::default();
        }
        self.all.retain(|_, read| keep(read));
        self.snapshot_bytes = self.all.values().map(PendingRead::snapshot_bytes).sum();
        self.tidied = self.all.len();
    }

    pub fn drop_finished(&mut self, timeline: &Timeline) {
        self.retain(|read| !timeline.is_finished(read.at));
    }

    fn make_room(&mut self) {
        if self.all.len() > REMEMBERED * 3 / 4 || self.snapshot_bytes > SNAPSHOT_BYTES * 3 / 4 {
            let mut ticks: Vec<u64> = self.all.values().map(|read| read.at.tick).collect();
            let middle = ticks.len() / 2;
            let (_, &mut median, _) = ticks.select_nth_unstable(middle);
            self.retain(|read| read.at.tick > median);
        }
    }

    /// For each class, the keys of those that can reach `range`.
    fn keys_near(classes: u64, range: &ByteRange) -> impl Iterator<Item = std::ops::Range<Key>> + use<> {
        let (start, end, mut rest) = (range.start, range.end.max(range.start), classes);
        std::iter::from_fn(move || {
            let class = Some(rest.trailing_zeros()).filter(|_| rest != 0)?;
            rest &= rest - 1;
            let first = if class == 63 { 0 } else { start.saturating_sub(1 << class) };
            Some(Key { class, start: first, shape: 0 }..Key { class, start: end, shape: 0 })
        })
    }

    /// Those whose extent has some of `range`.
    pub fn near(&self, range: ByteRange) -> impl Iterator<Item = &PendingRead> {
        let candidates = Self::keys_near(self.classes, &range).flat_map(|keys| self.all.range(keys));
        candidates.map(|(_, read)| read).filter(move |read| overlap(&read.bytes.extent(), &range).is_some())
    }

    /// GL itself changes these bytes, so a snapshot of them no longer shows what the program wrote.
    pub fn drop_snapshots(&mut self, range: &ByteRange) {
        for keys in Self::keys_near(if self.has_snapshots() { self.classes } else { 0 }, range) {
            for (_, read) in self.all.range_mut(keys).filter(|(_, read)| overlap(&read.bytes.extent(), range).is_some()) {
                self.snapshot_bytes -= read.snapshot_bytes();
                read.snapshot = None;
            }
        }
    }
}
