//! Index scans, against a loop over single indices.

use crate::gl::draw::state::draw::{IndexRange, IndexType};
use crate::gl::draw::state::scan::index_range;
use crate::gl::legacy::state::client::Restart;
use crate::sys::seeded::seeded;
use proptest::collection::vec;
use proptest::prelude::{Just, Strategy, any, prop_assert_eq, prop_oneof, proptest};

/// Mostly the values that wrap or restart, in every width.
fn index() -> impl Strategy<Value = u32> {
    prop_oneof![4 => Just(u32::MAX), 2 => 0..3u32, 1 => Just(u32::MAX - 1), 1 => any::<u32>()]
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_scan_finds_the_extremes_of_the_indices_that_do_not_restart(
        kind in prop_oneof![Just(IndexType::Byte), Just(IndexType::Short), Just(IndexType::Int)],
        indices in prop_oneof![vec(index(), 0..4), vec(index(), 0..300)],
        misalignment in 0..64usize,
        (enabled, fixed, chosen) in (any::<bool>(), any::<bool>(), index()),
    ) {
        let mut bytes = vec![7; misalignment];
        for index in &indices {
            bytes.extend(&index.to_le_bytes()[..kind.width() as usize]);
        }
        let restarts = |index: u32| if fixed { index == kind.max() } else { enabled && index == chosen };
        let kept = || indices.iter().map(|index| index & kind.max()).filter(|&index| !restarts(index));
        let expected = kept().min().zip(kept().max()).map(|(min, max)| IndexRange { min, max });
        let restart = Restart { enabled, fixed, index: chosen }.value(kind);
        prop_assert_eq!(index_range(&bytes[misalignment..], kind, restart), expected);
    }
}
