//! Holds the model's data structures against naive versions of themselves, on generated input.

pub mod contents;
pub mod indices;
pub mod names;
pub mod ranges;
pub mod reads;

use crate::gl::context::commands::queries::Value;
use crate::sys::bytes::ByteRange;
use proptest::prelude::{ProptestConfig, Strategy};
use proptest::test_runner::RngSeed;

/// Any range, perhaps empty, within `size` bytes. The whole and the start come up often, as they do in programs.
fn range_within(size: u64) -> impl Strategy<Value = ByteRange> {
    let end = move |at: u64| at.saturating_sub(size / 4).min(size);
    (0..size * 3 / 2, 0..size * 3 / 2).prop_map(move |(a, b)| end(a.min(b))..end(a.max(b)))
}

fn bytes_of(ranges: impl IntoIterator<Item = ByteRange>) -> Vec<u64> {
    ranges.into_iter().flatten().collect()
}
