//! What the property tests of every part share.

use super::bytes::ByteRange;
use proptest::strategy::Strategy;
use proptest::test_runner::{Config as ProptestConfig, RngSeed};

/// The same cases in every run.
pub fn seeded() -> ProptestConfig {
    ProptestConfig { cases: 512, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

/// Any range, perhaps empty, within `size` bytes. The whole and the start come up often, as they do in programs.
pub fn range_within(size: u64) -> impl Strategy<Value = ByteRange> {
    let end = move |at: u64| at.saturating_sub(size / 4).min(size);
    (0..size * 3 / 2, 0..size * 3 / 2).prop_map(move |(a, b)| end(a.min(b))..end(a.max(b)))
}

pub fn bytes_of(ranges: impl IntoIterator<Item = ByteRange>) -> Vec<u64> {
    ranges.into_iter().flatten().collect()
}
