//! The least and greatest index in each block of a buffer that there is no room to copy.

use crate::gl::draw::{IndexFormat, IndexRange, IndexType, Scanned};
use crate::sys::bytes::{ByteRange, span};
use std::collections::BTreeMap;
use std::ops::Range;

/// Blocks end at multiples of this, and where an upload or a draw's indices do.
const BLOCK: u64 = 4096;
/// They are all forgotten once they are shorter than this on average.
const SHORTEST_AVERAGE: u64 = 256;
const KINDS: [IndexType; 3] = [IndexType::Byte, IndexType::Short, IndexType::Int];

/// What a block holds as indices of one type.
#[derive(Clone, Copy)]
struct Found {
    all: Scanned,
    /// The likeliest restart index, and what is found without it.
    restart: u32,
    restarted: Option<Scanned>,
}

impl Found {
    fn of(bytes: &[u8], kind: IndexType, restart: u32) -> Option<Self> {
        let all = Scanned::of(bytes, IndexFormat { kind, restart: None })?;
        let rescan = || Scanned::of(bytes, IndexFormat { kind, restart: Some(restart) });
        Some(Self { all, restart, restarted: if ends_in(all.range, restart) { rescan() } else { Some(all) } })
    }
}

fn ends_in(range: IndexRange, index: u32) -> bool {
    index == range.min || index == range.max
}

struct Block {
    end: u64,
    /// In the order of `KINDS`.
    found: [Option<Found>; 3],
}

impl Block {
    /// `None` if it is not known, and `Some(None)` if all are the restart index.
    fn scanned(&self, format: IndexFormat) -> Option<Option<Scanned>> {
        let found = self.found[format.kind.width().ilog2() as usize]?;
        match format.restart {
            Some(restart) if restart == found.restart => Some(found.restarted),
            Some(restart) if ends_in(found.all.range, restart) => None,
            _ => Some(Some(found.all)),
        }
    }
}

/// What the blocks say of some indices.
#[derive(Default)]
pub struct BlockScan {
    pub known: Option<Scanned>,
    /// Once each of these has been added, all is known. Some lie just outside, as the rest of a block that is split.
    pub missing: Vec<ByteRange>,
}

#[derive(Default)]
pub struct IndexBlocks {
    by_start: BTreeMap<u64, Block>,
    /// That of the latest draw. Until there is one, blocks are scanned as every type.
    pub format: Option<IndexFormat>,
}

impl IndexBlocks {
    pub fn is_empty(&self) -> bool {
        self.by_start.is_empty()
    }

    fn overlapping(&self, range: &ByteRange) -> impl Iterator<Item = (u64, &Block)> {
        let (start, near) = (range.start, self.by_start.range(range.start / BLOCK * BLOCK..range.end));
        near.map(|(&start, block)| (start, block)).filter(move |(_, block)| block.end > start)
    }

    pub fn forget(&mut self, range: &ByteRange) {
        if self.is_empty() || range.is_empty() {
            return;
        }
        for start in Vec::from_iter(self.overlapping(range).map(|(start, _)| start)) {
            self.by_start.remove(&start);
        }
    }

    /// Forgets all, if small uploads and draws have cut a buffer of `size` into too many blocks.
    pub fn tidy(&mut self, size: u64) {
        if self.by_start.len() as u64 > size / SHORTEST_AVERAGE + 64 {
            self.by_start.clear();
        }
    }

    pub fn add(&mut self, offset: u64, bytes: &[u8]) {
        let (mut start, last) = (offset, offset + bytes.len() as u64);
        self.forget(&(offset..last));
        while start < last {
            let end = (start + 1).next_multiple_of(BLOCK).min(last);
            let found = KINDS.map(|kind| {
                let is_whole = start.is_multiple_of(kind.width()) && end.is_multiple_of(kind.width());
                let is_wanted = is_whole && self.format.is_none_or(|format| format.kind == kind);
                let restart = self.format.and_then(|format| format.restart).unwrap_or(kind.max());
                is_wanted.then(|| Found::of(&bytes[span(&(start - offset..end - offset))], kind, restart))?
            });
            self.by_start.insert(start, Block { end, found });
            start = end;
        }
    }

    /// `range` is aligned for the format.
    pub fn scan(&self, range: &ByteRange, format: IndexFormat) -> BlockScan {
        let (mut scan, mut at, mut edges) = (BlockScan::default(), range.start, Vec::new());
        for (start, block) in self.overlapping(range) {
            let Some(scanned) = block.scanned(format) else { continue };
            scan.missing.extend((at < start).then_some(at..start));
            at = block.end;
            if range.start <= start && block.end <= range.end {
                scan.known = Scanned::together(scan.known, scanned);
            } else {
                edges.extend(scanned.map(|scanned| (start..block.end, scanned.range)));
            }
        }
        scan.missing.extend((at < range.end).then_some(at..range.end));
        for (Range { start, end }, edge) in edges {
            if !scan.known.is_some_and(|known| known.range.min <= edge.min && edge.max <= known.range.max) {
                let (first, last) = (start.max(range.start), end.min(range.end));
                scan.missing.extend([start..first, first..last, last..end].into_iter().filter(|part| !part.is_empty()));
            }
        }
        scan
    }
}

#[cfg(test)]
mod tests {
    use super::{IndexBlocks, KINDS};
    use crate::gl::draw::IndexFormat;
    use crate::sys::bytes::span;
    use crate::sys::seeded::seeded;
    use proptest::collection::vec;
    use proptest::prelude::{prop_assert_eq, proptest};
    use proptest::sample::select;

    const SIZE: u64 = 20_000;

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn once_what_is_missing_is_added_the_blocks_give_the_range_that_a_scan_does(
            steps in vec((0..SIZE, 1..SIZE, select(&[0u8, 1, 7, 255][..]), select(&KINDS[..]), 0..4usize), 1..12),
        ) {
            let (mut bytes, mut blocks) = (vec![3; SIZE as usize], IndexBlocks::default());
            blocks.add(0, &bytes);
            for (start, length, value, kind, restart) in steps {
                let (end, width) = ((start + length).min(SIZE), kind.width());
                let written = length..(length + start % 9).min(SIZE);
                bytes[span(&written)].fill(value);
                blocks.add(written.start, &bytes[span(&written)]);

                let format = IndexFormat { kind, restart: [None, Some(kind.max()), Some(0), Some(3)][restart] };
                let drawn = start / width * width..end.next_multiple_of(width);
                blocks.format = Some(format);
                for part in blocks.scan(&drawn, format).missing {
                    blocks.add(part.start, &bytes[span(&part)]);
                }
                let scan = blocks.scan(&drawn, format);
                prop_assert_eq!(scan.missing, []);
                prop_assert_eq!(scan.known.map(|known| known.range), format.range(&bytes[span(&drawn)]));
            }
        }
    }
}
