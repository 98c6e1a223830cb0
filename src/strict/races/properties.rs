//! A buffer's pending reads, against a list of all that were ever made.

use crate::gl::sync::state::timeline::Timeline;
use crate::strict::races::reads::{PendingRead, Reads, Subset};
use crate::sys::bytes::{Strided, overlap};
use crate::sys::seeded::{range_within, seeded};
use proptest::collection::vec;
use proptest::prelude::{any, prop_assert, prop_assert_eq, proptest};
use std::collections::BTreeMap;

const SIZE: u64 = 256;

proptest! {
    #![proptest_config(seeded())]

    /// Each step is a run of reads that follow each other, as a ring's do, or a single one.
    #[test]
    fn the_latest_read_of_each_shape_is_found_from_any_of_its_bytes(
        steps in vec((range_within(SIZE), any::<bool>(), range_within(SIZE)), 0..24),
    ) {
        let (mut reads, mut timeline, mut naive) = (Reads::default(), Timeline::default(), BTreeMap::new());
        for (range, is_run, asked) in steps {
            let width = if is_run { 4 } else { range.end - range.start };
            for start in range.step_by(width.max(1) as usize) {
                let (bytes, at) = (Strided::solid(&(start..start + width)), timeline.advance(1));
                reads.add(PendingRead { bytes, subset: Subset::All, at, origin: None, snapshot: None }, &timeline);
                naive.insert((start, start + width), at.tick);
            }
            let mut found = BTreeMap::new();
            for read in reads.near(asked.clone()) {
                let latest = found.entry((read.bytes.start, read.bytes.extent().end)).or_insert(0);
                *latest = read.at.tick.max(*latest);
            }
            let mut expected = naive.clone();
            expected.retain(|&(start, end), _| overlap(&(start..end), &asked).is_some());
            prop_assert!(expected.is_empty() || reads.may_be_near(&asked));
            prop_assert_eq!(found, expected);
        }
    }
}
