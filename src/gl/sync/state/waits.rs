//! Fences and waits, from which `strict` mode knows which commands have finished. An EGL fence can be waited for in
//! another share group or with no context at all, so fences are kept for the whole process.

use crate::gl::context::{Model, ShareGroup};
use crate::gl::sync::Moment;
use crate::limits;
use crate::sys::lock;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, Weak};

/// A point in the stream of some context's commands.
#[derive(Clone)]
struct StreamPoint {
    group: Weak<ShareGroup>,
    moment: Moment,
}

/// All that is known to have finished once a fence has: its own context's commands, and those that they waited for.
#[derive(Clone, Default)]
pub struct Fence(Vec<StreamPoint>);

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

    pub fn gl(group: &ShareGroup, handle: usize) -> Self {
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

pub fn remove_all_of(group: &ShareGroup) {
    lock(&FENCES).retain(|key, _| key.owner != group.address());
}

impl Fence {
    /// False for the fence of a handle that the shim did not see made.
    pub fn is_known(&self) -> bool {
        !self.0.is_empty()
    }

    /// Keeps the later point for each context.
    fn include(&mut self, new: StreamPoint) {
        let is_same = |old: &&mut StreamPoint| old.group.ptr_eq(&new.group) && old.moment.context == new.moment.context;
        match self.0.iter_mut().find(is_same) {
            Some(old) => old.moment.tick = old.moment.tick.max(new.moment.tick),
            None => self.0.push(new),
        }
    }

    /// Each context's last command before the fence, in the groups that are still followed.
    pub fn moments(&self) -> impl Iterator<Item = (Arc<ShareGroup>, Moment)> {
        self.0
            .iter()
            .filter_map(|point| Some((point.group.upgrade().filter(|group| !group.is_abandoned())?, point.moment)))
    }
}

impl Model {
    /// This point in the context's stream of commands.
    pub fn now(&mut self) -> Moment {
        self.group.lock().timeline.advance(self.number)
    }

    /// A fence at this point.
    pub fn fence(&mut self) -> Fence {
        let mut fence = self.awaited.clone();
        fence.include(StreamPoint { group: Arc::downgrade(&self.group), moment: self.now() });
        fence
    }

    /// None of this context's later commands starts before `fence` has finished.
    pub fn await_on_server(&mut self, fence: Fence) {
        let awaited = &mut self.awaited;
        for point in fence.0 {
            awaited.include(point);
        }
        if awaited.0.len() > limits::AWAITED_CONTEXTS.value {
            awaited.0.retain(|point| {
                point.group.upgrade().is_some_and(|group| !group.lock().timeline.is_finished(point.moment))
            });
        }
        if limits::AWAITED_CONTEXTS.refuses(awaited.0.len()) {
            // To be forgotten they must count as finished, or no wait could ever end them.
            for StreamPoint { group, moment } in awaited.0.drain(..limits::AWAITED_CONTEXTS.value / 2) {
                group.upgrade().inspect(|group| group.lock().timeline.finish(moment));
            }
        }
    }
}
