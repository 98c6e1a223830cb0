//! Holds the model's data structures against naive versions of themselves, on generated input.

mod contents;
mod indices;
mod names;
mod ranges;
mod reads;

use super::ByteRange;
use proptest::prelude::{ProptestConfig, Strategy};
use proptest::test_runner::RngSeed;

/// The same cases in every run.
pub fn seeded() -> ProptestConfig {
    ProptestConfig { cases: 512, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

/// Any range, perhaps empty, within `size` bytes. The whole and the start come up often, as they do in programs.
fn range_within(size: u64) -> impl Strategy<Value = ByteRange> {
    let end = move |at: u64| at.saturating_sub(size / 4).min(size);
    (0..size * 3 / 2, 0..size * 3 / 2).prop_map(move |(a, b)| end(a.min(b))..end(a.max(b)))
}

fn bytes_of(ranges: impl IntoIterator<Item = ByteRange>) -> Vec<u64> {
    ranges.into_iter().flatten().collect()
}
