//! The reads of one buffer that commands may still be making, in an order that finds those of a range at once.

use crate::gl::draw::IndexList;
use crate::gl::objects::Origin;
use crate::gl::sync::{Moment, Timeline};
use crate::limits;
use crate::strict::races::batch::{Aspect, Batch};
use crate::strict::shaders::measured::Measurement;
use crate::sys::bytes::{ByteRange, Strided, overlap, span};
use crate::sys::cache::mix;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::sync::Arc;

/// Past this, the older half of a buffer's unfinished reads is forgotten.
const MOST_BYTES: usize = limits::READ_BYTES.value;
/// With fewer reads than this, finished ones are left where they are.
const TIDIED_FROM: usize = 64;
const SEQUENCES: usize = 4;
const SHORTEST_SEQUENCE: usize = 8;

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

pub fn digest(&Strided { start, stride, width, count }: &Strided) -> u64 {
    [start, stride, width, count].into_iter().fold(1, mix)
}

impl Subset {
    /// Equal for two that are known to choose the same elements.
    pub fn digest(&self) -> u64 {
        match self {
            Self::All => 0,
            Self::Measured(measurement) if measurement.is_known() => measurement.runs().iter().map(digest).fold(1, mix),
            Self::Measured(measurement) => Arc::as_ptr(measurement) as u64,
            Self::Named(list) => list.digest(),
            Self::Batched(batch, aspect) => Arc::as_ptr(batch) as u64 + *aspect as u64,
        }
    }

    /// About the memory that it keeps alive.
    pub fn bytes_held(&self) -> usize {
        match self {
            Self::All | Self::Batched(..) => 0,
            Self::Measured(measurement) => size_of::<Measurement>() + size_of_val(measurement.runs()),
            Self::Named(list) => list.bytes_held(),
        }
    }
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

    /// A read that has been measured, without the elements before its first and after its last. `None` if it read none.
    fn narrowed(mut self) -> Option<Self> {
        let Some(runs) = self.measurement().map(|measurement| measurement.runs()) else { return Some(self) };
        let (first, last) = (*runs.first()?, runs.last()?.extent().end);
        let skipped = first.start - self.bytes.start;
        self.bytes = Strided { count: first.fitting(last), ..first };
        self.snapshot = self.snapshot.and_then(|old| {
            Some(old.get(span(&(skipped..(skipped + last - first.start).min(old.len() as u64))))?.into())
        });
        Some(self)
    }

    fn bytes_held(&self) -> usize {
        size_of::<Self>() + self.subset.bytes_held() + self.snapshot_bytes()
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

impl Key {
    fn of(read: &PendingRead) -> Self {
        let start = read.bytes.start;
        let class = (u64::BITS - (read.bytes.extent().end - start).leading_zeros()).min(63);
        Self { class, start, shape: mix(mix(digest(&read.bytes), read.subset.digest()), read.at.context.into()) }
    }
}

/// Reads of which each lies after the one before, as those of a ring do. They need no tree.
#[derive(Default)]
struct Sequence {
    reads: Vec<PendingRead>,
    /// From the first byte of the first to the last of the last.
    extent: ByteRange,
}

impl Sequence {
    /// The positions of those whose extent has some of `range`.
    #[inline]
    fn near(&self, range: &ByteRange) -> std::ops::Range<usize> {
        if overlap(&self.extent, range).is_none() {
            return 0..0;
        }
        let first = self.reads.partition_point(|read| read.bytes.extent().end <= range.start);
        first..first + self.reads[first..].partition_point(|read| read.bytes.start < range.end)
    }
}

#[derive(Default)]
pub struct Reads {
    /// The latest last.
    sequences: Vec<Sequence>,
    others: BTreeMap<Key, PendingRead>,
    /// Those of checked shaders whose results are not in yet.
    unmeasured: Vec<PendingRead>,
    /// One bit for each class that `others` has had.
    classes: u64,
    count: usize,
    snapshot_bytes: usize,
    bytes_held: usize,
    /// How many were left when finished ones were last taken out.
    tidied: usize,
}

impl Reads {
    #[inline]
    pub fn has_snapshots(&self) -> bool {
        self.snapshot_bytes > 0
    }

    /// Whether finished reads are due to be taken out before another is added.
    #[inline]
    fn is_crowded(&self) -> bool {
        self.count >= (2 * self.tidied).max(TIDIED_FROM) || self.bytes_held > MOST_BYTES
    }

    #[inline]
    pub fn add(&mut self, read: PendingRead, timeline: &Timeline) {
        if self.is_crowded() {
            self.drop_finished(timeline);
            self.make_room();
        }
        self.insert(read);
    }

    pub fn unmeasured(&self) -> &[PendingRead] {
        &self.unmeasured
    }

    /// Whether reading the results of shaders now would keep reads from being forgotten.
    pub fn await_too_many_results(&self) -> bool {
        self.unmeasured.len() * limits::SNAPSHOT_BYTES.value > MOST_BYTES / 4 && self.bytes_held > MOST_BYTES / 2
    }

    /// Takes in the measurements that have become known.
    pub fn catch_up(&mut self) {
        for read in std::mem::take(&mut self.unmeasured) {
            self.discount(&read);
            self.insert(read);
        }
    }

    fn discount(&mut self, read: &PendingRead) {
        self.count -= 1;
        self.snapshot_bytes -= read.snapshot_bytes();
        // A measurement grows when it becomes known.
        self.bytes_held = self.bytes_held.saturating_sub(read.bytes_held());
    }

    #[inline]
    fn insert(&mut self, read: PendingRead) {
        let is_known = read.measurement().is_none_or(|measurement| measurement.is_known());
        let Some(read) = (if is_known { read.narrowed() } else { Some(read) }) else { return };
        self.count += 1;
        self.snapshot_bytes += read.snapshot_bytes();
        self.bytes_held += read.bytes_held();
        if !is_known {
            return self.unmeasured.push(read);
        }
        let extent = read.bytes.extent();
        if self.sequences.last().is_none_or(|sequence| !sequence.reads.is_empty() && extent.start < sequence.extent.end)
        {
            self.start_sequence();
        }
        if let Some(sequence) = self.sequences.last_mut() {
            sequence.extent = if sequence.reads.is_empty() { extent } else { sequence.extent.start..extent.end };
            sequence.reads.push(read);
        }
    }

    /// A short sequence, or else the oldest of too many, goes into the tree.
    fn start_sequence(&mut self) {
        let mut sequence = match self.sequences.pop_if(|sequence| sequence.reads.len() < SHORTEST_SEQUENCE) {
            Some(short) => short,
            None if self.sequences.len() == SEQUENCES => self.sequences.remove(0),
            None => Sequence::default(),
        };
        for read in sequence.reads.drain(..) {
            let key = Key::of(&read);
            self.classes |= 1 << key.class;
            let superseded = match self.others.entry(key) {
                Entry::Vacant(vacant) => {
                    vacant.insert(read);
                    continue;
                }
                Entry::Occupied(held) if held.get().at.tick > read.at.tick => read,
                Entry::Occupied(mut held) => held.insert(read),
            };
            self.discount(&superseded);
        }
        self.sequences.push(Sequence { extent: 0..0, ..sequence });
    }

    fn all(&self) -> impl Iterator<Item = &PendingRead> {
        self.sequences.iter().flat_map(|sequence| &sequence.reads).chain(self.others.values()).chain(&self.unmeasured)
    }

    /// `keep` gets the tree's first, and then the sequences' from the earliest on.
    fn retain(&mut self, mut keep: impl FnMut(&PendingRead) -> bool) {
        self.others.retain(|_, read| keep(read));
        self.unmeasured.retain(&mut keep);
        for sequence in &mut self.sequences {
            sequence.reads.retain(&mut keep);
            let ends = sequence.reads.first().zip(sequence.reads.last());
            sequence.extent = ends.map_or(0..0, |(first, last)| first.bytes.start..last.bytes.extent().end);
        }
        if self.others.is_empty() {
            self.classes = 0;
        }
        self.count = self.all().count();
        self.snapshot_bytes = self.all().map(PendingRead::snapshot_bytes).sum();
        self.bytes_held = self.all().map(PendingRead::bytes_held).sum();
        self.tidied = self.count;
    }

    pub fn clear(&mut self) {
        self.retain(|_| false);
    }

    pub fn drop_finished(&mut self, timeline: &Timeline) {
        self.retain(|read| !timeline.is_finished(read.at));
    }

    fn make_room(&mut self) {
        if self.bytes_held > MOST_BYTES * 3 / 4 {
            limits::READ_BYTES.reach();
            let mut ticks: Vec<u64> = self.all().map(|read| read.at.tick).collect();
            let middle = ticks.len() / 2;
            let (earlier, &mut median, _) = ticks.select_nth_unstable(middle);
            // Draws from a journal share their ticks, and of those only as many go as make up half.
            let mut tied = 0..=earlier.iter().filter(|&&tick| tick == median).count();
            self.retain(|read| read.at.tick > median || read.at.tick == median && tied.next().is_none());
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

    /// False if none can have any of `range` in its extent.
    #[inline]
    pub fn may_be_near(&self, range: &ByteRange) -> bool {
        self.classes != 0
            || !self.unmeasured.is_empty()
            || self.sequences.iter().any(|sequence| overlap(&sequence.extent, range).is_some())
    }

    /// Those that are known, and whose extent has some of `range`.
    pub fn near(&self, range: ByteRange) -> impl Iterator<Item = &PendingRead> {
        let (wanted, candidates) =
            (range.clone(), Self::keys_near(self.classes, &range).flat_map(|keys| self.others.range(keys)));
        let others =
            candidates.map(|(_, read)| read).filter(move |read| overlap(&read.bytes.extent(), &wanted).is_some());
        others.chain(self.sequences.iter().flat_map(move |sequence| &sequence.reads[sequence.near(&range)]))
    }

    /// GL itself changes these bytes, so a snapshot of them no longer shows what the program wrote.
    #[inline]
    pub fn drop_snapshots(&mut self, range: &ByteRange) {
        if !self.has_snapshots() {
            return;
        }
        let mut drop_snapshot = |read: &mut PendingRead| {
            self.snapshot_bytes -= read.snapshot_bytes();
            read.snapshot = None;
        };
        for keys in Self::keys_near(self.classes, range) {
            for (_, read) in
                self.others.range_mut(keys).filter(|(_, read)| overlap(&read.bytes.extent(), range).is_some())
            {
                drop_snapshot(read);
            }
        }
        for read in self.unmeasured.iter_mut().filter(|read| overlap(&read.bytes.extent(), range).is_some()) {
            drop_snapshot(read);
        }
        for sequence in &mut self.sequences {
            let near = sequence.near(range);
            for read in &mut sequence.reads[near] {
                drop_snapshot(read);
            }
        }
    }
}
