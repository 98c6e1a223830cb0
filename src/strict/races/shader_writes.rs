//! The bytes of a buffer that hold what one context's shaders wrote.
//!
//! What a checked shader touched is known only later. So writes, replacements and uses wait in order, and each is applied
//! to the set as soon as it and all before it are known.

use crate::gl::objects::Origin;
use crate::limits;
use crate::strict::shaders::measured::Measurement;
use crate::sys::bytes::{ByteRange, Strided, overlap};
use rangemap::RangeMap;
use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, OnceLock};

/// About what one range takes in a tree.
const RANGE_BYTES: usize = 64;

/// The call that ran a shader.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Writer {
    pub tick: u64,
    pub origin: Origin,
}

/// The bytes that a call touches.
#[derive(Clone)]
pub enum Touched {
    All(Strided),
    Measured(Arc<Measurement>),
}

impl Touched {
    fn is_known(&self) -> bool {
        self.measurement().is_none_or(|measurement| measurement.is_known())
    }

    fn measurement(&self) -> Option<&Arc<Measurement>> {
        if let Self::Measured(measurement) = self { Some(measurement) } else { None }
    }

    fn runs(&self) -> &[Strided] {
        match self {
            Self::All(bytes) => std::slice::from_ref(bytes),
            Self::Measured(measurement) => measurement.runs(),
        }
    }
}

/// A use of the buffer, and the write that it needed a barrier for.
pub struct Use {
    pub bytes: Touched,
    /// Only writes at these ticks lack the barrier.
    pub exposed: std::ops::Range<u64>,
    pub writer: OnceLock<Writer>,
}

pub enum Event {
    Write(Touched, Writer),
    /// One of these elements is written.
    WriteOneOf(Strided, Writer),
    Replace(ByteRange),
    Use(Arc<Use>),
}

impl Event {
    fn bytes(&self) -> Option<&Touched> {
        match self {
            Self::Write(bytes, _) => Some(bytes),
            Self::Use(used) => Some(&used.bytes),
            Self::WriteOneOf(..) | Self::Replace(_) => None,
        }
    }
}

/// Evenly spaced elements from the start of the buffer to its end, of which runs are written.
fn pattern(run: &Strided) -> Strided {
    if run.count == 1 || run.stride <= run.width {
        Strided::solid(&(0..u64::MAX))
    } else {
        Strided { start: run.start % run.stride, count: u64::MAX, ..*run }
    }
}

/// Whether `used` has a byte of `pattern` within `range`.
fn meets(pattern: &Strided, range: &ByteRange, used: &Strided) -> bool {
    // The first element may be cut by the start of the range, so it is tried by itself.
    let Some(first) = pattern.first_in(range) else { return false };
    let next = pattern.element(pattern.fitting(first.start) + 1).start;
    let rest = Strided { start: next, count: u64::MAX / 2 / pattern.stride.max(1), ..*pattern };
    used.first_in(&first).is_some()
        || pattern.count > 1 && rest.first_common(used).is_some_and(|common| common.start < range.end)
}

#[derive(Default)]
pub struct ShaderWrites {
    /// For each pattern, the ranges in which its elements are written.
    known: BTreeMap<Strided, RangeMap<u64, Writer>>,
    /// Arrays of which some element is written, and the longest extent that one has had.
    one_of: BTreeMap<Strided, Writer>,
    longest: u64,
    waiting: VecDeque<Event>,
    /// The tick of the last write, or 0.
    pub latest: u64,
}

impl ShaderWrites {
    pub fn is_empty(&self) -> bool {
        self.known.is_empty() && self.one_of.is_empty() && self.waiting.is_empty()
    }

    /// Whether the results of shaders should be read before many more events have to wait.
    pub fn is_crowded(&self) -> bool {
        self.waiting.len() > limits::PENDING_RESULTS.value / 2
    }

    /// The measurement that the last event waits for. Those before it are known no later.
    pub fn awaited(&self) -> Option<Arc<Measurement>> {
        self.waiting
            .iter()
            .rev()
            .filter_map(|event| event.bytes()?.measurement())
            .find(|measurement| !measurement.is_known())
            .cloned()
    }

    pub fn add(&mut self, event: Event) {
        if let Event::Write(_, writer) | Event::WriteOneOf(_, writer) = event {
            self.latest = writer.tick;
        }
        if limits::PENDING_RESULTS.refuses(self.waiting.len() + 1) {
            *self = Self::default();
        }
        self.waiting.push_back(event);
        self.catch_up();
    }

    /// Applies the events that are known.
    pub fn catch_up(&mut self) {
        while let Some(event) = self.waiting.pop_front_if(|event| event.bytes().is_none_or(Touched::is_known)) {
            match event {
                Event::Write(bytes, writer) => {
                    for run in bytes.runs() {
                        self.known.entry(pattern(run)).or_default().insert(run.extent(), writer);
                    }
                }
                Event::WriteOneOf(elements, writer) => {
                    self.longest = self.longest.max(elements.extent().end - elements.start);
                    self.one_of.insert(elements, writer);
                }
                Event::Replace(range) => self.replace(range),
                Event::Use(used) => {
                    if let Some(writer) = used.bytes.runs().iter().find_map(|run| self.writer_of(run, &used.exposed)) {
                        used.writer.get_or_init(|| writer);
                    }
                }
            }
            let ranges = self.one_of.len() + self.known.values().map(RangeMap::len).sum::<usize>();
            if limits::WRITE_BYTES.refuses(ranges * RANGE_BYTES) {
                self.known.clear();
                self.one_of.clear();
            }
        }
    }

    /// Those of `one_of` whose extent has some of `range`.
    fn arrays_near(&self, range: ByteRange) -> impl Iterator<Item = (&Strided, &Writer)> {
        let key = |start| Strided { start, stride: 0, width: 0, count: 0 };
        let near = self.one_of.range(key(range.start.saturating_sub(self.longest))..key(range.end));
        near.filter(move |(elements, _)| overlap(&elements.extent(), &range).is_some())
    }

    fn replace(&mut self, range: ByteRange) {
        if range.is_empty() {
            return;
        }
        self.known.retain(|_, written| {
            written.remove(range.clone());
            !written.is_empty()
        });
        let near = self.arrays_near(range.clone()).map(|(&elements, _)| elements);
        for elements in near.filter(|elements| elements.first_in(&range).is_some()).collect::<Vec<_>>() {
            self.one_of.remove(&elements);
        }
    }

    /// Where it is not known which element a shader wrote, the use must touch all those that it could have been.
    fn writer_of(&self, used: &Strided, ticks: &std::ops::Range<u64>) -> Option<Writer> {
        let extent = Some(used.extent()).filter(|extent| !extent.is_empty())?;
        for (pattern, written) in &self.known {
            let mut exposed = written.overlapping(&extent).filter(|(_, writer)| ticks.contains(&writer.tick));
            if let Some((_, &writer)) = exposed.find(|(range, _)| meets(pattern, range, used)) {
                return Some(writer);
            }
        }
        let mut exposed = self.arrays_near(extent).filter(|(_, writer)| ticks.contains(&writer.tick));
        exposed.find(|(elements, _)| elements.is_all_touched_by(used)).map(|(_, &writer)| writer)
    }
}

#[cfg(test)]
mod tests {
    use super::{Event, ShaderWrites, Touched, Use, Writer};
    use crate::strict::shaders::measured::{Measurement, Touches};
    use crate::sys::bytes::Strided;
    use crate::sys::seeded::seeded;
    use proptest::prelude::{ProptestConfig, Strategy, any, prop_assert_eq, proptest};
    use std::collections::BTreeSet;
    use std::sync::{Arc, OnceLock};

    fn elements() -> impl Strategy<Value = Strided> {
        (0..64u64, 1..20u64, 1..8u64, 1..12u64).prop_map(|(start, stride, width, count)| Strided {
            start,
            stride,
            width,
            count,
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 3000, ..seeded() })]

        #[test]
        fn a_use_finds_a_write_just_when_it_has_a_byte_that_nothing_has_replaced_however_late_that_is_known(
            steps in proptest::collection::vec((0..3, elements(), any::<bool>()), 0..12),
        ) {
            let (mut writes, mut naive) = (ShaderWrites::default(), BTreeSet::new());
            let (mut late, mut uses) = (Vec::new(), Vec::new());
            for (tick, (kind, elements, is_late)) in (1..).zip(steps) {
                let mut each_byte = (0..elements.count).flat_map(|number| elements.element(number));
                let measurement = Measurement::new(elements, None);
                late.push(measurement.clone());
                let bytes = if is_late { Touched::Measured(measurement) } else { Touched::All(elements) };
                if kind == 0 {
                    naive.extend(each_byte);
                    writes.add(Event::Write(bytes, Writer { tick, origin: None }));
                } else if kind == 1 {
                    naive.retain(|byte| !elements.extent().contains(byte));
                    writes.add(Event::Replace(elements.extent()));
                } else {
                    let used = Arc::new(Use { bytes, exposed: 0..tick, writer: OnceLock::new() });
                    uses.push((used.clone(), each_byte.any(|byte| naive.contains(&byte))));
                    writes.add(Event::Use(used));
                }
            }
            for measurement in late {
                measurement.set(Touches { runs: vec![measurement.candidates], is_whole: true });
            }
            writes.catch_up();
            for (used, expected) in uses {
                prop_assert_eq!(used.writer.get().is_some(), expected);
            }
        }
    }
}
