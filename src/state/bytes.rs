//! Ranges and sets of bytes within a buffer.

use rangemap::RangeSet;

pub type ByteRange = std::ops::Range<u64>;

pub fn overlap(a: &ByteRange, b: &ByteRange) -> Option<ByteRange> {
    Some(a.start.max(b.start)..a.end.min(b.end)).filter(|both| !both.is_empty())
}

/// The range as an index into a slice of the buffer's bytes.
pub fn span(range: &ByteRange) -> std::ops::Range<usize> {
    range.start as usize..range.end as usize
}

/// A set of bytes. The usual shapes, nothing or a run from the start, take no allocation.
#[derive(Clone, Default, Debug)]
pub struct ByteSet {
    prefix: u64,
    /// Runs that start after `prefix`.
    rest: Option<Box<RangeSet<u64>>>,
}

impl ByteSet {
    /// The length of the run that starts at byte 0.
    #[inline]
    pub fn prefix(&self) -> u64 {
        self.prefix
    }

    pub fn runs(&self) -> usize {
        1 + self.rest.as_ref().map_or(0, |rest| rest.len())
    }

    #[inline]
    pub fn insert(&mut self, range: ByteRange) {
        if range.is_empty() || range.end <= self.prefix {
            return;
        }
        if range.start <= self.prefix && self.rest.is_none() {
            self.prefix = range.end;
        } else {
            self.edit(|set| set.insert(range));
        }
    }

    pub fn remove(&mut self, range: ByteRange) {
        if range.is_empty() {
            return;
        }
        if range.end >= self.prefix && self.rest.is_none() {
            self.prefix = self.prefix.min(range.start);
        } else {
            self.edit(|set| set.remove(range));
        }
    }

    fn edit(&mut self, change: impl FnOnce(&mut RangeSet<u64>)) {
        let mut set = self.rest.take().unwrap_or_default();
        if self.prefix > 0 {
            set.insert(0..self.prefix);
        }
        change(&mut set);
        self.prefix = set.get(&0).map_or(0, |first| first.end);
        if self.prefix > 0 {
            set.remove(0..self.prefix);
        }
        self.rest = Some(set).filter(|set| !set.is_empty());
    }

    /// The parts of `range` that are not in the set, in order.
    pub fn gaps(&self, range: &ByteRange) -> Vec<ByteRange> {
        let beyond = range.start.max(self.prefix)..range.end;
        match &self.rest {
            _ if beyond.is_empty() => Vec::new(),
            None => vec![beyond],
            Some(rest) => rest.gaps(&beyond).collect(),
        }
    }

    /// The parts of `range` that are in the set, in order.
    pub fn within(&self, range: &ByteRange) -> Vec<ByteRange> {
        if range.is_empty() {
            return Vec::new();
        }
        let rest = self.rest.iter().flat_map(|rest| rest.overlapping(range)).cloned();
        std::iter::once(0..self.prefix).chain(rest).filter_map(|run| overlap(&run, range)).collect()
    }

    #[inline]
    pub fn covers(&self, range: &ByteRange) -> bool {
        let in_rest = |rest: &RangeSet<u64>| rest.get(&range.start).is_some_and(|run| run.end >= range.end);
        range.end <= self.prefix || range.is_empty() || self.rest.as_deref().is_some_and(in_rest)
    }
}

/// `count` elements of `width` bytes, `stride` apart: the bytes that an array reads, without the gaps between them.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Strided {
    pub start: u64,
    pub stride: u64,
    pub width: u64,
    pub count: u64,
}

/// How many elements of two arrays are held against each other.
const COMPARED: u64 = 256;

impl Strided {
    pub fn solid(range: &ByteRange) -> Self {
        Self { start: range.start, stride: 0, width: range.end - range.start, count: 1 }
    }

    pub fn element(&self, index: u64) -> ByteRange {
        let start = self.start.saturating_add(index.saturating_mul(self.stride));
        start..start.saturating_add(self.width)
    }

    pub fn extent(&self) -> ByteRange {
        self.start..self.count.checked_sub(1).map_or(self.start, |last| self.element(last).end)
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

    /// The first bytes that are in both. Both repeat, so the first elements that could meet decide.
    pub fn first_common(&self, other: &Self) -> Option<ByteRange> {
        let (coarse, fine) = if self.stride >= other.stride { (self, other) } else { (other, self) };
        let first = coarse.fitting(fine.start).min(coarse.count);
        (first..coarse.count).take(COMPARED as usize).find_map(|index| fine.first_in(&coarse.element(index)))
    }

    /// Whether some byte of each element is among `used`. Both repeat, so the first elements and the last decide.
    pub fn is_all_touched_by(&self, used: &Self) -> bool {
        let mut compared = (0..self.count.min(COMPARED)).chain(self.count.checked_sub(1));
        compared.all(|index| used.first_in(&self.element(index)).is_some())
    }

    /// How many elements, from the first, end at or before `end`. Ignores `count`.
    pub fn fitting(&self, end: u64) -> u64 {
        let Some(room) = end.checked_sub(self.start.saturating_add(self.width)) else { return 0 };
        room.checked_div(self.stride).map_or(u64::MAX, |more| more.saturating_add(1))
    }
}

#[cfg(test)]
mod tests {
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
