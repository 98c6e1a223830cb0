//! Fences and waits, from which `strict` mode knows which commands have finished. An EGL fence can be waited for in
//! another share group or with no context at all, so fences are kept for the whole process.

use crate::entry::call::Call;
use crate::entry::environment::OpenMappings;
use crate::entry::group::GroupState;
use crate::registry::CommandId;
use crate::report::describe;
use crate::strict::races::hazards::Moment;
use crate::strict::races::writes;
use crate::sys::arch::Frame;
use crate::sys::lock;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, Weak};

/// A point in the stream of some context's commands.
#[derive(Clone)]
struct Milestone {
    group: Weak<GroupState>,
    moment: Moment,
}

/// All that is known to have finished once a fence has: its own context's commands, and those that they waited for.
#[derive(Clone, Default)]
pub struct Fence(Vec<Milestone>);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct FenceKey {
    /// The share group's address, or 0 for EGL's fences.
    owner: usize,
    handle: usize,
}

impl FenceKey {
    pub fn egl(handle: usize) -> Self {
        Self { owner: 0, handle }
    }

    pub fn gl(group: &GroupState, handle: usize) -> Self {
        Self { owner: group.address(), handle }
    }
}

static FENCES: Mutex<BTreeMap<FenceKey, Fence>> = Mutex::new(BTreeMap::new());

pub fn insert(key: FenceKey, fence: Fence) {
    lock(&FENCES).insert(key, fence);
}

pub fn find(key: FenceKey) -> Option<Fence> {
    lock(&FENCES).get(&key).cloned()
}

pub fn remove(key: FenceKey) -> Option<Fence> {
    lock(&FENCES).remove(&key)
}

pub fn remove_all_of(group: &GroupState) {
    lock(&FENCES).retain(|key, _| key.owner != group.address());
}

/// A context that the shim does not follow is about to wait, perhaps for any other.
pub fn finish_everything() {
    let groups: Vec<_> = lock(GroupState::all()).iter().filter_map(Weak::upgrade).collect();
    for group in groups {
        group.model.lock().timeline.finish_all();
    }
}

impl Fence {
    /// False for the fence of a handle that the shim did not see made.
    pub fn is_known(&self) -> bool {
        !self.0.is_empty()
    }

    /// Keeps the later point for each context.
    fn include(&mut self, new: Milestone) {
        let is_same = |old: &&mut Milestone| old.group.ptr_eq(&new.group) && old.moment.context == new.moment.context;
        match self.0.iter_mut().find(is_same) {
            Some(old) => old.moment.tick = old.moment.tick.max(new.moment.tick),
            None => self.0.push(new),
        }
    }

    /// The fence has finished, or is about to have, as a call to `command` shows.
    pub fn reach(&self, command: CommandId, frame: Frame) {
        for Milestone { group, moment } in &self.0 {
            let Some(group) = group.upgrade().filter(|group| !group.is_abandoned()) else { continue };
            let mut objects = group.model.lock();
            let findings = writes::finish(&mut objects, &OpenMappings, *moment);
            drop(objects);
            for finding in findings {
                describe::emit(command, frame, finding);
            }
        }
    }
}

impl Call<'_> {
    /// This point in the context's stream of commands.
    pub fn now(&mut self) -> Moment {
        let context = self.model().number;
        self.objects().timeline.advance(context)
    }

    /// A fence at this point.
    pub fn fence(&mut self) -> Fence {
        let mut fence = self.state().awaited.clone();
        fence.include(Milestone { group: Arc::downgrade(&self.context.group), moment: self.now() });
        fence
    }

    /// None of this context's later commands starts before `fence` has finished.
    pub fn await_on_server(&mut self, fence: Fence) {
        let awaited = &mut self.state().awaited;
        awaited.0.retain(|milestone| milestone.group.strong_count() > 0);
        for milestone in fence.0 {
            awaited.include(milestone);
        }
    }

    /// Every command of this context so far is about to have finished. A read into client memory counts as that too,
    /// since it waits for whichever of them it depends on.
    pub fn finish_all(&mut self) {
        if self.state().strict || self.state().advises {
            self.collect_shader_results();
            self.fence().reach(self.command, self.frame);
            self.state().awaited = Fence::default();
        }
    }
}
