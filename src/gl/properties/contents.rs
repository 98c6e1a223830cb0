//! Which of a buffer's bytes are defined, and what its shadow holds, against an array of optional bytes.

use crate::gl::buffers::state::buffer::{BufferId, Storage};
use crate::gl::buffers::state::meter::Meter;
use crate::gl::context::state::share_group::{Objects, ShareGroup};
use crate::sys::bytes::{ByteRange, contains, span};
use crate::sys::seeded::{bytes_of, range_within, seeded};
use proptest::collection::vec;
use proptest::prelude::{Just, Strategy, any, prop_assert, prop_assert_eq, prop_oneof, proptest};

const SIZE: u64 = 32;

#[derive(Clone, Debug)]
enum Step {
    Upload(ByteRange, u8),
    GpuWrite(ByteRange),
    Discard(ByteRange),
    LeaveUnflushed(ByteRange),
    /// From the same bytes of the other buffer.
    Copy(ByteRange),
    Reallocate,
}

#[derive(Clone, Copy, PartialEq, Debug)]
enum Byte {
    Undefined,
    Unseen,
    Seen(u8),
}

fn step() -> impl Strategy<Value = Step> {
    prop_oneof![
        4 => (range_within(SIZE), any::<u8>()).prop_map(|(range, value)| Step::Upload(range, value)),
        2 => range_within(SIZE).prop_map(Step::GpuWrite),
        2 => range_within(SIZE).prop_map(Step::Discard),
        2 => range_within(SIZE).prop_map(Step::LeaveUnflushed),
        2 => range_within(SIZE).prop_map(Step::Copy),
        1 => Just(Step::Reallocate),
    ]
}

fn apply(step: &Step, objects: &mut Objects, id: BufferId, other: BufferId) {
    match step.clone() {
        Step::Upload(range, value) => {
            let bytes = vec![value; span(&range).len()];
            objects.get_mut(id).unwrap().upload(range, Some(&bytes));
        }
        Step::GpuWrite(range) => objects.gpu_writes(id, |_| range),
        Step::Discard(range) => objects.change(id, |buffer| buffer.discard(range)),
        Step::LeaveUnflushed(range) => objects.change(id, |buffer| buffer.leave_unflushed(range, None)),
        Step::Copy(range) => objects.copy(other, &range, id, &range),
        Step::Reallocate => {
            objects.set_storage(id, Some(Storage { size: SIZE, ..Storage::EMPTY }));
        }
    }
}

fn apply_naively(step: &Step, bytes: &mut [Byte], other: &[Byte]) {
    match step {
        Step::Upload(range, value) => bytes[span(range)].fill(Byte::Seen(*value)),
        Step::GpuWrite(range) => bytes[span(range)].fill(Byte::Unseen),
        Step::Discard(range) | Step::LeaveUnflushed(range) => bytes[span(range)].fill(Byte::Undefined),
        Step::Copy(range) => {
            for at in span(range) {
                bytes[at] = if other[at] == Byte::Undefined { Byte::Undefined } else { Byte::Unseen };
            }
        }
        Step::Reallocate => bytes.fill(Byte::Undefined),
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_buffer_knows_which_bytes_are_defined_and_shadows_no_stale_one(
        steps in vec((0..2usize, step(), range_within(SIZE)), 0..20),
    ) {
        let group = ShareGroup::on_driver(Box::leak(Box::<Meter>::default()));
        let mut objects = group.lock();
        let ids = [1, 2].map(|name| { objects.reserve(name, None); objects.create(name).unwrap() });
        let mut naive = [[Byte::Undefined; SIZE as usize]; 2];
        for id in ids {
            apply(&Step::Reallocate, &mut objects, id, id); objects.start_shadow(id);
        }
        for (which, step, asked) in steps {
            let other = naive[1 - which];
            apply(&step, &mut objects, ids[which], ids[1 - which]);
            apply_naively(&step, &mut naive[which], &other);

            let (buffer, bytes) = (objects.get_mut(ids[which]).unwrap(), naive[which]);
            let is_undefined = |at: &u64| bytes[*at as usize] == Byte::Undefined;
            let mut undefined = bytes_of(buffer.undefined(&asked));
            undefined.sort_unstable();
            undefined.dedup();
            prop_assert_eq!(undefined, asked.clone().filter(is_undefined).collect::<Vec<_>>());
                        let run = buffer.defined_run(&asked);
            prop_assert!(!run.clone().any(|at| is_undefined(&at)), "{run:?}");
            prop_assert!(asked.is_empty() || contains(&run, &asked) != asked.clone().any(|at| is_undefined(&at)));
prop_assert_eq!(buffer.defined_prefix(), (0..SIZE).find(is_undefined).unwrap_or(SIZE));
            for at in asked.filter(|at| !is_undefined(at)) {
                let shadowed = buffer.shadow().and_then(|shadow| Some(shadow.get(&(at..at + 1))?[0]));
                prop_assert_eq!(shadowed.map_or(Byte::Unseen, Byte::Seen), bytes[at as usize]);
            }
        }
    }
}
