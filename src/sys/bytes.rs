//! Ranges and sets of bytes within a buffer.

pub type ByteRange = std::ops::Range<u64>;

#[inline]
pub fn overlap(a: &ByteRange, b: &ByteRange) -> Option<ByteRange> {
    Some(a.start.max(b.start)..a.end.min(b.end)).filter(|both| !both.is_empty())
}

pub fn contains(outer: &ByteRange, inner: &ByteRange) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

/// The range as an index into a slice of the buffer's bytes.
#[inline]
pub fn span(range: &ByteRange) -> std::ops::Range<usize> {
    range.start as usize..range.end as usize
}

/// A set of bytes. The usual shapes, nothing or a run from the start, take no allocation.
#[derive(Clone, Default, Debug)]
pub struct ByteSet {
    prefix: u64,
    /// The runs after the prefix, in order, with gaps between them. The box keeps a buffer's record small.
    #[allow(clippy::box_collection)]
    rest: Option<Box<Vec<ByteRange>>>,
}

impl ByteSet {
    /// The length of the run that starts at byte 0.
    #[inline]
    pub fn prefix(&self) -> u64 {
        self.prefix
    }

    #[inline]
    fn rest(&self) -> &[ByteRange] {
        self.rest.as_ref().map_or(&[], |rest| rest)
    }

    #[inline]
    pub fn runs(&self) -> usize {
        1 + self.rest().len()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.prefix == 0 && self.rest().is_empty()
    }

    pub fn clear(&mut self) {
        self.prefix = 0;
        if let Some(rest) = &mut self.rest {
            rest.clear();
        }
    }

    pub fn insert(&mut self, range: ByteRange) {
        if range.is_empty() || range.end <= self.prefix {
            return;
        }
        if range.start <= self.prefix && self.rest().is_empty() {
            self.prefix = range.end;
        } else {
            self.insert_among_runs(range);
        }
    }

    fn insert_among_runs(&mut self, mut range: ByteRange) {
        let rest = self.rest.get_or_insert_default();
        if range.start > rest.last().map_or(self.prefix, |last| last.end) {
            return rest.push(range);
        }
        let touched =
            rest.partition_point(|run| run.end < range.start)..rest.partition_point(|run| run.start <= range.end);
        if !touched.is_empty() {
            range = range.start.min(rest[touched.start].start)..range.end.max(rest[touched.end - 1].end);
        }
        if range.start <= self.prefix {
            self.prefix = range.end;
            rest.drain(touched);
        } else {
            rest.splice(touched, [range]);
        }
    }

    #[inline]
    pub fn remove(&mut self, range: ByteRange) {
        if range.is_empty() {
            return;
        }
        if range.end >= self.prefix && self.rest().last().is_none_or(|last| last.end <= range.start) {
            self.prefix = self.prefix.min(range.start);
        } else {
            self.remove_among_runs(range);
        }
    }

    fn remove_among_runs(&mut self, range: ByteRange) {
        let rest = self.rest.get_or_insert_default();
        if range.start < self.prefix {
            rest.insert(0, range.start..self.prefix);
            self.prefix = range.start;
        }
        let cut = rest.partition_point(|run| run.end <= range.start)..rest.partition_point(|run| run.start < range.end);
        if !cut.is_empty() {
            let ends = [rest[cut.start].start..range.start, range.end..rest[cut.end - 1].end];
            rest.splice(cut, ends.into_iter().filter(|end| !end.is_empty()));
        }
    }

    /// The whole runs that have some of `range`, in order.
    #[inline]
    pub fn runs_in(&self, range: &ByteRange) -> impl Iterator<Item = ByteRange> + use<'_> {
        let (rest, end) = (self.rest(), if range.is_empty() { 0 } else { range.end });
        let first = (range.start < self.prefix).then_some(0..self.prefix);
        let later = rest[rest.partition_point(|run| run.end <= range.start)..].iter().cloned();
        first.into_iter().chain(later).take_while(move |run| run.start < end)
    }

    /// The parts of `range` that are not in the set, in order.
    pub fn gaps(&self, range: &ByteRange) -> Vec<ByteRange> {
        let (mut gaps, mut at) = (Vec::new(), range.start);
        for run in self.runs_in(range).chain(std::iter::once(range.end..range.end)) {
            if at < run.start {
                gaps.push(at..run.start);
            }
            at = run.end;
        }
        gaps
    }

    /// The parts of `range` that are in the set, in order.
    pub fn within(&self, range: &ByteRange) -> Vec<ByteRange> {
        self.runs_in(range).filter_map(|run| overlap(&run, range)).collect()
    }

    #[inline]
    pub fn covers(&self, range: &ByteRange) -> bool {
        let is_within = |run: ByteRange| run.start <= range.start && range.end <= run.end;
        range.end <= self.prefix || range.is_empty() || self.runs_in(range).next().is_some_and(is_within)
    }
}

/// `count` elements of `width` bytes, `stride` apart: the bytes that an array reads, without the gaps between them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct Strided {
    pub start: u64,
    pub stride: u64,
    pub width: u64,
    pub count: u64,
}

impl Strided {
    #[inline]
    pub fn solid(range: &ByteRange) -> Self {
        Self { start: range.start, stride: 0, width: range.end - range.start, count: 1 }
    }

    #[inline]
    pub fn element(&self, index: u64) -> ByteRange {
        let start = self.start.saturating_add(index.saturating_mul(self.stride));
        start..start.saturating_add(self.width)
    }

    #[inline]
    pub fn extent(&self) -> ByteRange {
        self.start..self.count.checked_sub(1).map_or(self.start, |last| self.element(last).end)
    }

    /// Only its first and its last element.
    #[inline]
    pub fn ends(&self) -> Self {
        Self { stride: self.stride.saturating_mul(self.count.saturating_sub(1)), count: self.count.min(2), ..*self }
    }

    /// The first bytes of an element that lie in `range`.
    pub fn first_in(&self, range: &ByteRange) -> Option<ByteRange> {
        let index = match range.start.checked_sub(self.start.saturating_add(self.width)) {
            Some(past_first) => past_first.checked_div(self.stride)?.saturating_add(1),
            None => 0,
        };
        if index < self.count { overlap(&self.element(index), range) } else { None }
    }

    /// The first elements that lie wholly in `range`, as far as they have no gaps between them.
    pub fn first_within(&self, range: &ByteRange) -> Option<ByteRange> {
        let first = range.start.saturating_sub(self.start).div_ceil(self.stride.max(1));
        let end = self.fitting(range.end).min(self.count);
        let count = if self.stride <= self.width { end.checked_sub(first)? } else { 1 };
        (first < end && self.element(first).start >= range.start)
            .then(|| Self { start: self.element(first).start, count, ..*self }.extent())
    }

    /// After this many of its elements, they lie against those of `other` as they did before.
    fn period_against(&self, other: &Self) -> u64 {
        other.stride / common_divisor(self.stride, other.stride).max(1) + 2
    }

    /// The first bytes that are in both. Both repeat, so the first elements that could meet decide.
    pub fn first_common(&self, other: &Self) -> Option<ByteRange> {
        let (coarse, fine) = if self.stride >= other.stride { (self, other) } else { (other, self) };
        let first = coarse.fitting(fine.start).min(coarse.count);
        (first..coarse.count)
            .take(coarse.period_against(fine) as usize)
            .find_map(|index| fine.first_in(&coarse.element(index)))
    }

    /// Whether some byte of each element is among `used`. Both repeat, so the first elements and the last decide.
    pub fn is_all_touched_by(&self, used: &Self) -> bool {
        let mut compared = (0..self.count.min(self.period_against(used))).chain(self.count.checked_sub(1));
        compared.all(|index| used.first_in(&self.element(index)).is_some())
    }

    /// How many elements, from the first, end at or before `end`. Ignores `count`.
    pub fn fitting(&self, end: u64) -> u64 {
        let Some(room) = end.checked_sub(self.start.saturating_add(self.width)) else { return 0 };
        room.checked_div(self.stride).map_or(u64::MAX, |more| more.saturating_add(1))
    }
}

/// Puts runs in order, and joins those that touch.
pub fn joined(mut runs: Vec<ByteRange>) -> Vec<ByteRange> {
    runs.sort_unstable_by_key(|run| run.start);
    runs.dedup_by(|next, run| {
        let touches = next.start <= run.end;
        if touches {
            run.end = run.end.max(next.end);
        }
        touches
    });
    runs
}

pub fn hull(a: &ByteRange, b: &ByteRange) -> ByteRange {
    a.start.min(b.start)..a.end.max(b.end)
}

pub fn common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { common_divisor(b, a % b) }
}

#[cfg(test)]
mod tests {
    use super::Strided;
    use super::*;

    #[test]
    fn gaps_between_strided_elements_are_not_read() {
        let array = Strided { start: 4, stride: 16, width: 8, count: 3 };
        assert_eq!(array.extent(), 4..44);
        assert_eq!(array.first_in(&(12..20)), None);
        assert_eq!(array.first_in(&(12..21)), Some(20..21));
        assert_eq!(array.first_in(&(44..99)), None);
        assert_eq!([11, 12, 43, 44].map(|end| array.fitting(end)), [0, 1, 2, 3]);
    }

    #[test]
    fn strided_arithmetic_saturates() {
        let array = Strided { start: u64::MAX - 1, stride: u64::MAX, width: 16, count: u64::MAX };
        assert_eq!(array.extent().end, u64::MAX);
        assert_eq!(array.fitting(1 << 40), 0);
    }
}
