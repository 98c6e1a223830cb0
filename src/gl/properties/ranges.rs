//! Byte ranges, sets and strides, against lists of single bytes.

use crate::gl::buffers::state::buffer::BufferId;
use crate::gl::buffers::state::slots::Slot;
use crate::gl::buffers::state::storage::inside;
use crate::sys::bytes::{ByteSet, Strided, overlap};
use crate::sys::seeded::{bytes_of, range_within, seeded};
use proptest::collection::vec;
use proptest::prelude::{Just, Strategy, any, prop_assert, prop_assert_eq, prop_oneof, proptest};
use std::collections::BTreeSet;

fn strided() -> impl Strategy<Value = Strided> {
    (0..20u64, 0..12u64, 1..10u64, 0..6u64).prop_map(|(start, stride, width, count)| Strided {
        start,
        stride,
        width,
        count,
    })
}

fn elements(array: Strided) -> impl Iterator<Item = std::ops::Range<u64>> {
    (0..array.count).map(move |index| array.start + index * array.stride).map(move |start| start..start + array.width)
}

fn extreme() -> impl Strategy<Value = u64> {
    prop_oneof![0..4u64, Just(1 << 32), Just(1 << 63), u64::MAX - 3.., any::<u64>()]
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn an_overlap_is_the_bytes_that_two_ranges_have_in_common(a in range_within(16), b in range_within(16)) {
        let common: Vec<_> = a.clone().filter(|byte| b.contains(byte)).collect();
        prop_assert_eq!(overlap(&a, &b).is_some(), !common.is_empty());
        prop_assert_eq!(bytes_of(overlap(&a, &b)), common);
    }

    #[test]
    fn a_byte_set_holds_what_was_inserted_and_not_removed(
        steps in vec((any::<bool>(), range_within(48), range_within(48)), 0..24),
    ) {
        let (mut set, mut naive) = (ByteSet::default(), BTreeSet::new());
        for (inserts, range, asked) in steps {
            if inserts {
                set.insert(range.clone());
                naive.extend(range);
            } else {
                set.remove(range.clone());
                naive.retain(|byte| !range.contains(byte));
            }
            let (held, missing): (Vec<_>, Vec<_>) = asked.clone().partition(|byte| naive.contains(byte));
            prop_assert_eq!(set.covers(&asked), missing.is_empty());
            prop_assert_eq!(bytes_of(set.within(&asked)), held);
            prop_assert_eq!(bytes_of(set.gaps(&asked)), missing);
            prop_assert_eq!(Some(set.prefix()), (0..).find(|byte| !naive.contains(byte)));
        }
    }

    #[test]
    fn a_strided_array_touches_only_its_elements(array in strided(), range in range_within(80)) {
        prop_assert_eq!(array.first_in(&range), elements(array).find_map(|element| overlap(&element, &range)));
        prop_assert_eq!(array.extent(), array.start..elements(array).map(|e| e.end).max().unwrap_or(array.start));
    }

    #[test]
    fn an_array_is_all_touched_only_if_no_element_is_missed(array in strided(), used in strided()) {
        let is_touched = |element| elements(used).any(|other| overlap(&element, &other).is_some());
        prop_assert_eq!(array.is_all_touched_by(&used), elements(array).all(is_touched));
    }

    #[test]
    fn as_many_elements_fit_as_end_in_time(array in strided(), end in 0..80u64) {
        let fitting = elements(Strided { count: 100, ..array }).filter(|element| element.end <= end).count();
        prop_assert_eq!(array.fitting(end).min(100), fitting as u64);
    }

    #[test]
    fn strides_saturate_and_never_wrap(start in extreme(), stride in extreme(), width in extreme(), index in extreme()) {
        let array = Strided { start, stride, width, count: u64::MAX };
        let exact = u128::from(start) + u128::from(index) * u128::from(stride) + u128::from(width);
        prop_assert_eq!(u128::from(array.element(index).end), exact.min(u64::MAX.into()));
        prop_assert!(array.first_in(&(index..u64::MAX)).is_none_or(|found| found.start >= index.max(start)));
    }

    #[test]
    fn a_range_is_inside_a_buffer_only_if_it_is_in_exact_arithmetic(
        offset in extreme(), length in extreme(), size in extreme(),
    ) {
        let (offset, length) = (offset as i64, length as i64);
        let fits = offset >= 0 && length >= 0 && i128::from(offset) + i128::from(length) <= i128::from(size);
        prop_assert_eq!(inside(BufferId::NONE, offset, length, size).is_ok(), fits);
    }

    #[test]
    fn a_slot_exposes_the_part_of_its_range_that_the_buffer_has(offset in 0..20u64, size in 0..20u64, held in 0..30u64) {
        let exposed: Vec<_> = (offset..held).filter(|&byte| size == 0 || byte < offset + size).collect();
        prop_assert_eq!(bytes_of([Slot::new(BufferId::new(1, 1), Some((offset as i64, size as i64))).range(held)]), exposed);
    }
}
