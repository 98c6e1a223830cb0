//! Memory that other threads, or the GPU, may write at any time. No Rust reference to it is ever made: the C library
//! copies and compares it.

use super::bytes::ByteRange;
use super::memory::PAGE;
use smallvec::SmallVec;
use std::ffi::c_void;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Runs of bytes, in order. There is usually one.
pub type Runs = SmallVec<[ByteRange; 1]>;

/// Some such bytes, which are accessible while this lives.
#[derive(Clone, Copy)]
pub struct SharedBytes {
    start: usize,
    length: usize,
}

impl SharedBytes {
    /// # Safety
    /// The bytes must be readable whenever this is used, and writable whenever it is written through.
    pub unsafe fn new(addresses: Range<usize>) -> Self {
        Self { start: addresses.start, length: addresses.len() }
    }

    pub fn len(self) -> usize {
        self.length
    }

    /// It panics at a range that is not within the bytes.
    pub fn part(self, range: Range<usize>) -> Self {
        assert!(range.start <= range.end && range.end <= self.length);
        Self { start: self.start + range.start, length: range.len() }
    }

    fn pointer(self) -> *mut c_void {
        self.start as *mut c_void
    }

    /// `bytes` are as many as these.
    pub fn read(self, bytes: &mut [u8]) {
        assert_eq!(bytes.len(), self.length);
        // SAFETY: both have that length.
        unsafe { libc::memmove(bytes.as_mut_ptr().cast(), self.pointer(), self.length) };
    }

    /// `bytes` are as many as these.
    pub fn write(self, bytes: &[u8]) {
        assert_eq!(bytes.len(), self.length);
        // SAFETY: both have that length.
        unsafe { libc::memmove(self.pointer(), bytes.as_ptr().cast(), self.length) };
    }

    /// Puts them in place of what `bytes` has.
    pub fn copy_into(self, bytes: &mut Vec<u8>) {
        bytes.clear();
        bytes.reserve_exact(self.length);
        // SAFETY: the vector has the room, and all of that is written.
        unsafe {
            libc::memmove(bytes.as_mut_ptr().cast(), self.pointer(), self.length);
            bytes.set_len(self.length);
        }
    }

    pub fn to_vec(self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(self.length);
        self.copy_into(&mut bytes);
        bytes
    }

    /// Whether `bytes` begin with these.
    pub fn is_start_of(self, bytes: &[u8]) -> bool {
        // SAFETY: both have at least that length.
        self.length <= bytes.len() && unsafe { libc::memcmp(self.pointer(), bytes.as_ptr().cast(), self.length) } == 0
    }

    fn is_like(self, other: Self) -> bool {
        // SAFETY: both have that length.
        self.length == other.length && unsafe { libc::memcmp(self.pointer(), other.pointer(), self.length) } == 0
    }

    /// They and as many `others`, a page at a time, with the offset of each.
    fn pages_with(self, others: Self) -> impl Iterator<Item = (usize, Self, Self)> {
        (0..self.length).step_by(PAGE).map(move |at| {
            let range = at..self.length.min(at + PAGE);
            (at, self.part(range.clone()), others.part(range))
        })
    }

    /// Copies those pages of `source` that differ, and returns their bytes. Pages that nothing has written take no memory, and
    /// this keeps them so.
    pub fn make_like(self, source: Self) -> usize {
        let mut copied = 0;
        for (_, page, source) in self.pages_with(source).filter(|&(_, page, source)| !page.is_like(source)) {
            page.copy_from(source);
            copied += page.length;
        }
        copied
    }

    /// Copies `source` into these, which are all 0, without touching the pages that are to stay so.
    pub fn fill_blank(self, source: Self) {
        static ZEROS: [u8; PAGE] = [0; _];
        for (_, page, source) in self.pages_with(source).filter(|(.., source)| !source.is_start_of(&ZEROS)) {
            page.copy_from(source);
        }
    }

    fn copy_from(self, source: Self) {
        assert_eq!(self.length, source.length);
        // SAFETY: both have that length.
        unsafe { libc::memmove(self.pointer(), source.pointer(), self.length) };
    }

    /// The runs in which they differ from as many `others`, counted from `start`.
    pub fn differences_from(self, others: Self, start: u64) -> Runs {
        let (mut runs, mut old, mut new) = (Runs::new(), Vec::new(), Vec::new());
        for (at, page, other) in self.pages_with(others).filter(|&(_, page, other)| !page.is_like(other)) {
            other.copy_into(&mut old);
            page.copy_into(&mut new);
            add_differences(&mut runs, &old, &new, start + at as u64);
        }
        runs
    }

    /// The runs in which they differ from `old`, as far as both go, counted from `start`.
    pub fn differences(self, old: &[u8], start: u64) -> Runs {
        const CHUNK: usize = 1024;
        let (mut runs, length) = (Runs::new(), old.len().min(self.length));
        if self.part(0..length).is_start_of(old) {
            return runs;
        }
        let mut new = [0; CHUNK];
        for (first, old) in (0..).step_by(CHUNK).zip(old[..length].chunks(CHUNK)) {
            let part = self.part(first..first + old.len());
            if !part.is_start_of(old) {
                part.read(&mut new[..old.len()]);
                add_differences(&mut runs, old, &new[..old.len()], start + first as u64);
            }
        }
        runs
    }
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

fn add_differences(runs: &mut Runs, old: &[u8], new: &[u8], start: u64) {
    for (at, (old, new)) in (start..).step_by(64).zip(old.chunks(64).zip(new.chunks(64))) {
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

/// Some call that may end a mapping can go unseen, so none can be known to be open any more.
static MAY_END_UNSEEN: AtomicBool = AtomicBool::new(false);

pub fn distrust_mappings() {
    MAY_END_UNSEEN.store(true, Relaxed);
}

/// Where a driver, or host memory, has mapped some bytes. The default is for a mapping whose address is not known.
#[derive(Clone, Copy, Default, Debug)]
pub struct MappedBytes {
    address: usize,
    length: usize,
}

impl MappedBytes {
    /// # Safety
    /// The bytes must stay mapped while this is kept, unless `distrust_mappings` is called first.
    pub unsafe fn new(address: usize, length: usize) -> Self {
        Self { address, length }
    }

    pub fn address(self) -> usize {
        self.address
    }

    /// `None` unless the mapping has all of `range`, and is known to be open.
    pub fn get(self, range: Range<usize>) -> Option<SharedBytes> {
        let is_open = self.address != 0 && !MAY_END_UNSEEN.load(Relaxed);
        (is_open && range.start <= range.end && range.end <= self.length)
            .then(|| SharedBytes { start: self.address + range.start, length: range.len() })
    }
}

#[cfg(test)]
mod tests {
    use super::SharedBytes;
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
            let addresses = new.as_ptr_range();
            // SAFETY: the array outlives the comparison.
            let runs = unsafe { SharedBytes::new(addresses.start as usize..addresses.end as usize) }.differences(&old, 7);
            prop_assert!(runs.windows(2).all(|pair| pair[0].end < pair[1].start));
            let changed = (0..2200).filter(|&at| old[at] != new[at]).map(|at| at as u64 + 7);
            prop_assert_eq!(Vec::from_iter(runs.into_iter().flatten()), Vec::from_iter(changed));
        }
    }
}
