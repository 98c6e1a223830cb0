//! A context's buffer bindings, and how it turns buffer names into objects.

use crate::gl::buffers::{Buffer, BufferError, BufferId, Slot};
use crate::gl::context::{Model, Objects};
use crate::gl::errors::require;
use crate::gl::objects::{Binding, NameError, Origin};
use crate::gl::{ErrorCode, Group, LazyLock, Rejection, Unknown, Verdict};
use crate::registry::{Api, Target};
use crate::sys::cache::Cache;
use std::num::NonZeroU32;

#[derive(Default)]
pub struct BufferBindings {
    /// The generic binding points. The element binding is not here, but in its vertex array.
    generic: [Binding<Buffer>; Target::COUNT],
    /// In the order of `Target::INDEXED`. Those of transform feedback are not here, but in their feedback object.
    pub slots: [Vec<Slot>; 3],
    /// The vertex array whose element binding was set last.
    pub last_given_elements: u32,
    /// Some binding may hold an object that the model does not know it to, so a delete may unbind more than it expects.
    pub may_hold_unknown: bool,
    /// The serial numbers of names that have objects, so that a bind needs no lock.
    serials: Cache<u32, NonZeroU32, { 1 << 20 }>,
    /// The group's version of deletes for which `serials` holds.
    deletes_seen: u64,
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

/// A buffer that has just lost its name.
pub struct Unbound {
    pub id: BufferId,
    /// The targets on which it held an indexed slot.
    pub indexed: Vec<Target>,
}

impl BufferBindings {
    /// Drops the names that any context has deleted since the last time.
    fn catch_up(&mut self, objects: &Objects) {
        let deletes = objects.versions.deletes.get();
        let missed = (deletes - std::mem::replace(&mut self.deletes_seen, deletes)) as usize;
        if missed == 0 {
            return;
        }
        if missed > objects.names.lately_deleted().len() {
            return self.serials.clear();
        }
        for deleted in objects.names.lately_deleted().take(missed) {
            self.serials.remove(&deleted.id.name());
        }
    }
}

impl Model {
    #[inline(always)]
    pub fn binding(&self, target: Target) -> &Binding<Buffer> {
        if target == Target::Element { &self.arrays.current().element } else { &self.buffers.generic[target as usize] }
    }

    #[inline(always)]
    pub fn binding_mut(&mut self, target: Target) -> &mut Binding<Buffer> {
        if target == Target::Element {
            &mut self.arrays.current_mut().element
        } else {
            &mut self.buffers.generic[target as usize]
        }
    }

    #[inline(always)]
    pub fn bound(&self, target: Target) -> BufferId {
        self.binding(target).id
    }

    /// What each generic binding point holds.
    pub fn all_bound(&self) -> [BufferId; Target::COUNT] {
        let mut all = self.buffers.generic.map(|binding| binding.id);
        all[Target::Element as usize] = self.bound(Target::Element);
        all
    }

    #[inline]
    pub fn bind(&mut self, target: Target, id: BufferId, origin: Origin) {
        if target == Target::Element {
            self.buffers.last_given_elements = self.arrays.current_name();
        }
        self.binding_mut(target).set(id, origin);
    }

    /// For a call that may well have left the binding alone.
    pub fn rebind_if_changed(&mut self, target: Target, id: BufferId) {
        if self.bound(target) != id {
            self.bind(target, id, self.origin);
        }
    }

    /// The buffer on `target`, for a call that needs one; `code` is the error when there is none.
    #[inline]
    pub fn buffer_on(&self, target: Target, code: ErrorCode) -> Verdict<BufferId> {
        let id = self.bound(target);
        require(!id.is_none(), BufferError::NoBufferBound { code, target })?;
        id.known().ok_or(Rejection::Unknown(Unknown::Binding))
    }

    /// The object behind `name`, if this context knows it without asking the group.
    #[inline(always)]
    pub fn cached(&self, name: u32) -> Option<BufferId> {
        if name == 0 {
            return Some(BufferId::NONE);
        }
        if self.versions.deletes.get() != self.buffers.deletes_seen {
            return None;
        }
        Some(BufferId::new(name, self.buffers.serials.get(&name)?.get()))
    }

    /// Whether the object has not been deleted.
    pub fn still_has_name(&self, id: BufferId) -> bool {
        self.cached(id.name()) == Some(id) || self.group.lock().names.is_alive(id)
    }

    /// The buffer behind a name that may be used in this way. If the cache lacks it, it is still to be `resolve`d, and
    /// may have no object yet.
    pub fn buffer_named(&self, name: u32, naming: Naming, group: &mut impl Group) -> Verdict<BufferId> {
        if let Some(id) = self.cached(name) {
            return Ok(id);
        }
        let code = if let Naming::Existing(code) = naming { code } else { ErrorCode::Operation };
        match (group.look_up()?.names.existing(name, code), naming) {
            (Err(Rejection::Name(NameError::NeverBound { .. })), Naming::Bind | Naming::Generated) => {}
            (Err(Rejection::Name(NameError::Unknown { .. })), Naming::Bind) if self.profile.api != Api::Core => {}
            (verdict, _) => return verdict,
        }
        Ok(BufferId::new(name, 0))
    }

    /// Whether `name` may be used in this way. Changes nothing.
    pub fn admit(&self, name: u32, naming: Naming) -> Verdict {
        self.buffer_named(name, naming, &mut LazyLock::new(&self.group)).map(drop)
    }

    /// The object behind an admitted name, made now if this is its first use.
    pub fn resolve(&mut self, name: u32, origin: Origin) -> BufferId {
        // Another thread may delete the name in between.
        loop {
            match self.resolve_if_in_use(name) {
                Some(id) => return id,
                None => self.group.lock().adopt_name(name, origin),
            }
        }
    }

    /// `None`, with nothing changed, for a name that is neither 0 nor in use.
    pub fn resolve_if_in_use(&mut self, name: u32) -> Option<BufferId> {
        if let Some(id) = self.cached(name) {
            return Some(id);
        }
        let mut objects = self.group.lock();
        self.buffers.catch_up(&objects);
        let id = objects.create(name)?;
        if let Some(holders) = &mut objects.holders {
            holders.hold(id, self.number);
        }
        self.buffers.serials.insert(name, NonZeroU32::new(id.serial())?);
        Some(id)
    }

    /// Frees a name, and unbinds its object from this context, its vertex array and its feedback object only.
    pub fn delete_buffer(&mut self, name: u32, origin: Origin) -> Option<Unbound> {
        let mut objects = self.group.lock();
        let id = objects.delete(name, origin)?;
        self.buffers.catch_up(&objects);
        drop(objects);
        for binding in self.buffers.generic.iter_mut().filter(|binding| binding.id == id) {
            binding.set(BufferId::NONE, origin.or(self.origin));
        }
        if self.bound(Target::Element) == id {
            self.bind(Target::Element, BufferId::NONE, origin.or(self.origin));
        }
        self.arrays.current_mut().detach(id, origin);
        let mut indexed = Vec::new();
        for target in Target::INDEXED {
            if self.slots(target).iter().any(|slot| slot.buffer.id == id) {
                indexed.push(target);
                for slot in self.slots_mut(target).iter_mut().filter(|slot| slot.buffer.id == id) {
                    slot.set(Slot::EMPTY, origin);
                }
            }
        }
        Some(Unbound { id, indexed })
    }

    /// The buffers in the context's bindings and slots, and in its current vertex array.
    pub fn current_buffers(&self) -> impl Iterator<Item = BufferId> {
        let in_slots = Target::INDEXED.into_iter().flat_map(|target| self.slots(target)).map(|slot| slot.buffer.id);
        in_slots.chain(self.all_bound()).chain(self.arrays.current().buffers())
    }

    /// Frees the bytes of deleted buffers that no driverless context can reach any more.
    pub fn free_deleted_buffers(&self) {
        let captured = self.feedbacks.iter().flat_map(|(_, feedback)| &feedback.slots).map(|slot| slot.buffer.id);
        let attached = self.arrays.iter().flat_map(|(_, array)| array.buffers().chain([array.element.id]));
        let held = self.current_buffers().chain(captured).chain(attached).chain(self.client.saved_buffers());
        self.group.free_deleted(self.number, &held.collect());
    }
}
