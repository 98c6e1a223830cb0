//! Name tables, and the contexts' caches of them, against plain maps.

use crate::gl::buffers::state::buffer::BufferId;
use crate::gl::buffers::state::meter::Meter;
use crate::gl::context::state::model::Model;
use crate::gl::context::state::share_group::ShareGroup;
use crate::gl::objects::AnyNames;
use crate::registry::{Api, Profile, Version};
use crate::sys::seeded::seeded;
use proptest::collection::vec;
use proptest::prelude::{Strategy, any, prop_assert, prop_assert_eq, prop_oneof, proptest};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// Names at the edges of pages, of the dense part and of 32 bits, and names that share a row of a cache.
fn name() -> impl Strategy<Value = u32> {
    prop_oneof![1..4u32, 62..67u32, (1..200u32).prop_map(|n| n * 32), (1u32 << 22) - 2..(1 << 22) + 2, u32::MAX - 1..]
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn names_count_as_generated_in_whatever_order_they_come(names in vec(1..24u32, 0..60)) {
        static METER: Meter = Meter::new();
        let group = ShareGroup::on_driver(&METER);
        let mut objects = group.lock();
        for (seen, &name) in names.iter().enumerate() {
            objects.reserve(name, None);
            prop_assert!((0..25).all(|name| objects.names.was_generated(name) == names[..=seen].contains(&name)));
        }
    }

    #[test]
    fn no_context_takes_a_reused_name_for_the_old_object(steps in vec((0..2usize, name(), any::<bool>()), 0..120)) {
        let group = Arc::new(ShareGroup::on_driver(Box::leak(Box::<Meter>::default())));
        let mut contexts = [(); 2].map(|()| Model::new(Profile::new(Api::Compatibility, Version(45), []), group.clone()));
        let (mut live, mut ever) = (BTreeMap::<u32, BufferId>::new(), BTreeSet::new());
        for (which, name, binds) in steps {
            if binds {
                let id = contexts[which].resolve(name, None);
                prop_assert_eq!(ever.insert(id), !live.contains_key(&name));
                prop_assert_eq!(*live.entry(name).or_insert(id), id);
            } else {
                prop_assert_eq!(contexts[which].delete_buffer(name, None).map(|deleted| deleted.id), live.remove(&name));
            }
            for context in &contexts {
                prop_assert!(context.cached(name).is_none_or(|id| live.get(&name) == Some(&id)));
            }
        }
    }
}
