//! One context's state, and how it turns buffer names into objects.

use crate::gl::buffers::{BufferId, Slot};
use crate::gl::context::{Epochs, Objects, ShareGroup};
use crate::gl::draw::{ClearedBlocks, KnownReaches, Scans};
use crate::gl::feedback::Feedback;
use crate::gl::legacy::Client;
use crate::gl::objects::{Containers, History, ObjectKind, Origin};
use crate::gl::programs::Programs;
use crate::gl::vertex_arrays::VertexArray;
use crate::gl::{ErrorCode, Rejection, Unknown, Verdict};
use crate::registry::{Api, Profile, Target};
use crate::strict::races::journal::Journal;
use crate::sys::Rows;
use std::collections::BTreeSet;
use std::sync::Arc;

/// This context's own record of names that have objects, so that a bind needs neither the group's lock nor a hash.
/// A name's low bits choose its row; a miss only costs the lock.
pub struct LiveNames {
    rows: Rows<BufferId>,
    filled: usize,
    deletes_seen: u64,
}

impl LiveNames {
    /// Right as it stands in a context that shares with none; others call `Model::cached`.
    pub fn get(&self, name: u32) -> Option<BufferId> {
        let row = *self.rows.row(name as usize);
        Some(std::hint::select_unpredictable(name == 0, BufferId::NONE, row)).filter(|id| id.name() == name)
    }

    fn row(&mut self, id: BufferId) -> &mut BufferId {
        self.rows.row_mut(id.name() as usize)
    }

    #[inline]
    fn insert(&mut self, id: BufferId) {
        if *self.row(id) != BufferId::NONE && self.filled * 2 > self.rows.all().len() {
            self.grow();
        }
        self.filled += usize::from(std::mem::replace(self.row(id), id) == BufferId::NONE);
    }

    #[cold]
    fn grow(&mut self) {
        let larger = Rows::new(BufferId::NONE, self.rows.all().len() * 2);
        for &old in std::mem::replace(&mut self.rows, larger).all().iter().filter(|&&old| old != BufferId::NONE) {
            *self.row(old) = old;
        }
    }

    #[inline]
    fn remove(&mut self, id: BufferId) {
        if *self.row(id) == id {
            *self.row(id) = BufferId::NONE;
            self.filled -= 1;
        }
    }

    /// Drops the names deleted since the last time, by any context. `deletes` is the group's count of them.
    fn catch_up(&mut self, objects: &Objects, deletes: u64) {
        if deletes != self.deletes_seen {
            self.drop_last(objects, deletes - self.deletes_seen);
            self.deletes_seen = deletes;
        }
    }

    #[inline(never)]
    fn drop_last(&mut self, objects: &Objects, count: u64) {
        let Some(deleted) = objects.last_deletes(count) else {
            self.rows = Rows::new(BufferId::NONE, self.rows.all().len());
            self.filled = 0;
            return;
        };
        for id in deleted {
            self.remove(id);
        }
    }
}

/// How a call treats a name that has no object yet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Naming {
    /// Creates it: from any name, or in core from a generated one.
    Bind,
    /// Creates it from a generated name only.
    Generated,
    /// Refuses it with this error.
    Existing(ErrorCode),
}

/// The object behind a name.
#[derive(Clone, Copy)]
pub struct Resolved {
    pub id: BufferId,
    /// The name was only reserved until now.
    pub is_new: bool,
}

/// A buffer that has just lost its name.
pub struct Deleted {
    pub id: BufferId,
    /// The targets on which it held an indexed slot.
    pub indexed: Vec<Target>,
    /// No buffer names have been made unseen.
    pub are_names_complete: bool,
}

pub struct Model {
    /// The generic binding points. The element binding of the current vertex array is kept here, not in the array.
    pub bound: [BufferId; Target::COUNT],
    pub live: LiveNames,
    /// The call in progress, which becomes the origin of all that it sets.
    pub origin: Origin,
    pub history: History,
    pub profile: Profile,
    pub group: Arc<ShareGroup>,
    pub epochs: Arc<Epochs>,
    /// Distinguishes the contexts of a group.
    pub number: u32,
    pub indexed: [Vec<Slot>; 3],
    pub arrays: Containers<VertexArray>,
    pub feedbacks: Containers<Feedback>,
    pub client: Client,
    pub programs: Programs,
    /// Some slot may hold an object that the model does not know it to, so a delete may unbind more than it expects.
    pub may_hold_unknown: bool,
    pub scans: Scans,
    /// Only in `strict` mode.
    pub journal: Option<Arc<Journal>>,
    pub cleared_blocks: ClearedBlocks,
    pub known_reaches: KnownReaches,
    /// For each bit of `glMemoryBarrier`, the tick of the last barrier that had it.
    pub barriers: [u64; 16],
}

impl Model {
    pub fn new(profile: Profile, group: Arc<ShareGroup>) -> Self {
        let number = group.lock().join();
        Self {
            bound: [BufferId::NONE; Target::COUNT],
            live: LiveNames {
                rows: Rows::new(BufferId::NONE, 64),
                filled: 0,
                deletes_seen: group.epochs.deletes.get(),
            },
            origin: None,
            history: History::default(),
            profile,
            epochs: group.epochs.clone(),

            group,
            number,
            indexed: Default::default(),
            arrays: Containers::new(ObjectKind::VertexArray),
            feedbacks: Containers::new(ObjectKind::Feedback),
            client: Client::default(),
            programs: Programs::default(),
            may_hold_unknown: false,
            scans: Scans::default(),
            journal: None,
            cleared_blocks: ClearedBlocks::default(),
            known_reaches: KnownReaches::default(),
            barriers: [0; 16],
        }
    }

    /// The object behind `name`, if this context knows it without asking the group.
    pub fn cached(&self, name: u32) -> Option<BufferId> {
        if self.is_cache_current() { self.live.get(name) } else { None }
    }

    pub fn is_cache_current(&self) -> bool {
        self.epochs.deletes.get() == self.live.deletes_seen
    }

    /// Whether the object has not been deleted.
    #[inline]
    pub fn still_has_name(&self, id: BufferId) -> bool {
        self.cached(id.name()) == Some(id) || self.group.lock().id(id.name()) == Some(id)
    }

    pub fn has_name(&self, kind: ObjectKind, name: u32) -> bool {
        match kind {
            ObjectKind::Buffer => self.group.lock().names.get(name).is_some(),
            ObjectKind::VertexArray => self.arrays.get(name).is_some(),
            ObjectKind::Feedback => self.feedbacks.get(name).is_some(),
        }
    }

    pub fn was_lately_deleted(&self, kind: ObjectKind, name: u32) -> bool {
        match kind {
            ObjectKind::Buffer => {
                let objects = self.group.lock();
                objects.names.complete && objects.was_generated(name) && objects.last_deleted(name).is_some()
            }
            ObjectKind::VertexArray => self.arrays.lately_deleted(name).is_some(),
            ObjectKind::Feedback => self.feedbacks.lately_deleted(name).is_some(),
        }
    }

    /// Whether `name` may be used in this way. Changes nothing.
    pub fn admit(&self, name: u32, naming: Naming) -> Verdict {
        if self.cached(name).is_some() || name == 0 { Ok(()) } else { self.admit_uncached(name, naming) }
    }

    fn admit_uncached(&self, name: u32, naming: Naming) -> Verdict {
        let code = if let Naming::Existing(code) = naming { code } else { ErrorCode::Operation };
        match (self.group.lock().existing(name, code), naming) {
            (Ok(_), _) | (Err(Rejection::NeverBound { .. }), Naming::Bind | Naming::Generated) => Ok(()),
            (Err(Rejection::UnknownName { .. }), Naming::Bind) if self.profile.api != Api::Core => Ok(()),
            (Err(rejection), _) => Err(rejection),
        }
    }

    /// The object behind an admitted name, made now if this is its first use.
    pub fn resolve(&mut self, name: u32, origin: Origin) -> BufferId {
        // Another thread may delete the name in between.
        loop {
            match self.resolve_known(name) {
                Some(resolved) => return resolved.id,
                None => self.group.lock().adopt_name(name, origin),
            }
        }
    }

    /// The same for 0 or a name that is in use; `None`, with nothing changed, for any other.
    pub fn resolve_known(&mut self, name: u32) -> Option<Resolved> {
        self.cached(name).map(|id| Resolved { id, is_new: false }).or_else(|| self.resolve_in_group(name))
    }

    fn resolve_in_group(&mut self, name: u32) -> Option<Resolved> {
        let mut objects = self.group.lock();
        self.live.catch_up(&objects, self.epochs.deletes.get());
        if name == 0 {
            return Some(Resolved { id: BufferId::NONE, is_new: false });
        }
        let resolved = objects.realize(name)?;
        objects.hold(resolved.id, self.number);
        self.live.insert(resolved.id);
        Some(resolved)
    }

    /// The buffer on `target`, for a call that needs one; `code` is the error when there is none.
    #[inline]
    pub fn buffer_on(&self, target: Target, code: ErrorCode) -> Verdict<BufferId> {
        match self.bound[target as usize] {
            BufferId::NONE => Err(Rejection::NoBufferBound { code, target }),
            id => id.known().ok_or(Rejection::Unknown(Unknown::Binding)),
        }
    }

    /// Frees a name, and unbinds its object from this context, its vertex array and its feedback object only.
    pub fn delete_buffer(&mut self, name: u32, origin: Origin) -> Option<Deleted> {
        let mut objects = self.group.lock();
        self.live.catch_up(&objects, self.epochs.deletes.get());
        let id = objects.delete(name, origin)?;
        let are_names_complete = objects.names.complete;
        drop(objects);
        self.let_go_of(id, origin);
        let indexed = if self.is_in_a_slot(id) { self.empty_slots_of(id, origin) } else { Vec::new() };
        Some(Deleted { id, are_names_complete, indexed })
    }

    /// This context has just deleted the buffer, with its cache of names current.
    fn let_go_of(&mut self, id: BufferId, origin: Origin) {
        self.live.remove(id);
        self.live.deletes_seen += 1;
        for target in Target::ALL {
            if self.bound[target as usize] == id {
                self.unbind_deleted(target, origin);
            }
        }
        self.arrays.current_mut().detach(id, origin);
    }

    #[inline(never)]
    fn unbind_deleted(&mut self, target: Target, origin: Origin) {
        self.bind_by(target, BufferId::NONE, origin.or(self.origin));
    }

    fn is_in_a_slot(&self, id: BufferId) -> bool {
        let holds = |slots: &Vec<Slot>| slots.iter().any(|slot| slot.buffer == id);
        self.indexed.iter().any(holds) || holds(&self.feedbacks.current().slots)
    }

    #[cold]
    fn empty_slots_of(&mut self, id: BufferId, origin: Origin) -> Vec<Target> {
        let mut targets = Vec::new();
        for target in Target::INDEXED {
            for slot in self.slots_mut(target).iter_mut().filter(|slot| slot.buffer == id) {
                slot.set(Slot::default(), origin);
                targets.push(target);
            }
        }
        targets
    }

    /// Every object that this context can still reach.
    pub fn held(&self) -> BTreeSet<u32> {
        let slots = self.indexed.iter().chain(self.feedbacks.objects().map(|feedback| &feedback.slots));
        let others = self.arrays.objects().filter(|&array| !std::ptr::eq(array, self.arrays.current()));
        let attached = self.arrays.objects().flat_map(VertexArray::buffers).chain(others.map(|array| array.element));
        let all = slots.flatten().map(|slot| slot.buffer).chain(self.bound).chain(attached);
        all.chain(self.client.saved_buffers()).map(BufferId::serial).collect()
    }
}
