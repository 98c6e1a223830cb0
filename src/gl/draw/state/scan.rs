//! Finds the least and greatest index of a draw. The loops are plain Rust, shaped for the vectorizer.

use crate::gl::draw::{IndexRange, IndexType};
use crate::sys::arch;

/// In bytes.
const SHORT: usize = 4096;

macro_rules! scanner {
    ($name:ident, $int:ty) => {
        fn $name(bytes: &[u8], restart: Option<u32>) -> Option<IndexRange> {
            const WIDTH: usize = size_of::<$int>();

            /// The least `low(index)` and the greatest `high(index)`.
            fn extremes(bytes: &[u8], low: impl Fn($int) -> $int, high: impl Fn($int) -> $int) -> ($int, $int) {
                const LANES: usize = 32 / WIDTH;
                let indices = bytes.as_chunks::<WIDTH>().0;
                // A short list would spend most of its time on its ends, so its last vector overlaps the one before.
                if let (Some(last), ..SHORT) = (indices.last_chunk::<LANES>(), bytes.len()) {
                    let (mut least, mut greatest) = ([<$int>::MAX; LANES], [0; LANES]);
                    let mut vectors = indices.as_chunks::<LANES>().0.iter();
                    let mut next = Some(last);
                    while let Some(vector) = next {
                        for lane in 0..LANES {
                            let index = <$int>::from_ne_bytes(vector[lane]);
                            (least[lane], greatest[lane]) =
                                (least[lane].min(low(index)), greatest[lane].max(high(index)));
                        }
                        next = vectors.next();
                    }
                    return (least.into_iter().fold(<$int>::MAX, Ord::min), greatest.into_iter().fold(0, Ord::max));
                }
                // Starting on a cache line keeps every wide load within one.
                let (head, body) = indices.split_at((bytes.as_ptr().align_offset(64) / WIDTH).min(indices.len()));
                let (mut least, mut greatest) = (<$int>::MAX, 0);
                for part in [head, body] {
                    for index in part.iter().map(|&index| <$int>::from_ne_bytes(index)) {
                        least = least.min(low(index));
                        greatest = greatest.max(high(index));
                    }
                }
                (least, greatest)
            }

            let (min, max) = match restart.map(|restart| restart as $int) {
                None => extremes(bytes, |i| i, |i| i),
                // The usual restart index wraps to 0 when one is added, and so drops out of the maximum.
                Some(<$int>::MAX) => {
                    let (min, end) = extremes(bytes, |i| i, |i| i.wrapping_add(1));
                    (min, end.checked_sub(1)?)
                }
                Some(restart) => match extremes(bytes, |i| i, |i| i) {
                    (min, max) if min != restart && max != restart => (min, max),
                    _ => extremes(
                        bytes,
                        |i| if i == restart { <$int>::MAX } else { i },
                        |i| if i == restart { 0 } else { i },
                    ),
                },
            };
            (min <= max).then_some(IndexRange { min: min.into(), max: max.into() })
        }
    };
}

/// The greatest of `index + step`, wrapping, or 0.
macro_rules! greatest {
    ($int:ty, $bytes:expr, $step:expr) => {
        arch::with_widest_vectors(move || {
            const WIDTH: usize = size_of::<$int>();
            const LANES: usize = 32 / WIDTH;
            let value = |index: &[u8; WIDTH]| <$int>::from_ne_bytes(*index).wrapping_add($step as $int);
            let indices = $bytes.as_chunks::<WIDTH>().0;
            // The last vector overlaps the one before, so that there is no tail.
            let Some(last) = indices.last_chunk::<LANES>() else {
                return indices.iter().map(value).fold(0, Ord::max).into();
            };
            // An array's `map` would be left as a call, one index at a time.
            let mut greatest = [0; LANES];
            for lane in 0..LANES {
                greatest[lane] = value(&last[lane]);
            }
            for vector in indices.as_chunks::<LANES>().0 {
                for lane in 0..LANES {
                    greatest[lane] = greatest[lane].max(value(&vector[lane]));
                }
                // This keeps the compiler from vectorizing across the vectors too, which is far slower.
                std::hint::black_box(());
            }
            greatest.into_iter().fold(0, Ord::max).into()
        })
    };
}

/// The greatest index that is not the restart index, or 0. It costs half of what `index_range` does.
pub fn highest_index(bytes: &[u8], kind: IndexType, restart: Option<u32>) -> u32 {
    // The usual restart index wraps to 0 when one is added, and so drops out of the maximum.
    let step = u32::from(restart == Some(kind.max()));
    let greatest: u32 = match kind {
        IndexType::Byte => greatest!(u8, bytes, step),
        IndexType::Short => greatest!(u16, bytes, step),
        IndexType::Int => greatest!(u32, bytes, step),
    };
    if step == 0 && restart == Some(greatest) {
        std::hint::cold_path();
        return index_range(bytes, kind, restart).map_or(0, |range| range.max);
    }
    greatest.saturating_sub(step)
}

scanner!(scan_bytes, u8);
scanner!(scan_shorts, u16);
scanner!(scan_ints, u32);

/// `None` when every index is the restart index, which must fit the type.
#[inline]
pub fn index_range(bytes: &[u8], kind: IndexType, restart: Option<u32>) -> Option<IndexRange> {
    arch::with_widest_vectors(|| match kind {
        IndexType::Byte => scan_bytes(bytes, restart),
        IndexType::Short => scan_shorts(bytes, restart),
        IndexType::Int => scan_ints(bytes, restart),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use super::{highest_index, index_range};
    use crate::gl::draw::state::draw::{IndexRange, IndexType};
    use std::hint::black_box;
    use std::time::Instant;

    const KINDS: [IndexType; 3] = [IndexType::Byte, IndexType::Short, IndexType::Int];

    #[test]
    fn a_scan_agrees_with_a_plain_loop_at_every_length_alignment_and_restart_index() {
        let mut seed = 7u32;
        for round in 0..4000 {
            let palette = [&[0xff][..], &[0], &[0, 0xff], &[0, 1, 2, 0xff], &[3, 0x7f, 0x80, 0xfe]][round % 5];
            let mut random = || {
                seed = seed.wrapping_mul(1664525).wrapping_add(1013904223);
                seed as usize >> 12
            };
            let mut bytes: Vec<u8> = (0..round % 701 + 4).map(|_| palette[random() % palette.len()]).collect();
            let odd_one = random() % bytes.len();
            bytes[odd_one] ^= (random() % 2 * random()) as u8;
            let bytes = &bytes[round % 4..];
            for kind in KINDS {
                for restart in [None, Some(kind.max()), Some(0), kind.values(bytes).next()] {
                    let kept = || kind.values(bytes).filter(|&index| Some(index) != restart);
                    let expected = kept().min().zip(kept().max()).map(|(min, max)| IndexRange { min, max });
                    assert_eq!(index_range(bytes, kind, restart), expected, "{kind:?} {restart:?} {bytes:?}");
                    assert_eq!(highest_index(bytes, kind, restart), kept().max().unwrap_or(0));
                }
            }
        }
    }

    /// Run by `make bench`.
    #[test]
    #[ignore = "a benchmark"]
    fn bench_scan_against_memchr() {
        for size in [256 << 10, 256 << 20] {
            let bytes = vec![1u8; size];
            let time = |work: &dyn Fn()| {
                let start = Instant::now();
                for _ in 0..(256 << 20) / size {
                    work();
                }
                start.elapsed().as_secs_f64()
            };
            let memchr = || assert!(!crate::sys::memory::contains(black_box(&bytes), 9));
            for kind in KINDS {
                let ratios = [None, Some(kind.max())].map(|restart| {
                    let scan = || assert!(index_range(black_box(&bytes), kind, restart).is_some());
                    let (mut theirs, mut ours) = (f64::MAX, f64::MAX);
                    for _ in 0..15 {
                        theirs = theirs.min(time(&memchr));
                        ours = ours.min(time(&scan));
                    }
                    theirs / ours
                });
                println!(
                    "scan {:6} KiB {kind:?}: {:.2} of memchr's speed, {:.2} with restart",
                    size >> 10,
                    ratios[0],
                    ratios[1]
                );
            }
        }
    }
}
