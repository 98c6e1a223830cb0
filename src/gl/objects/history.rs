//! Which calls made the bindings what they are, for findings to show. No rule of GL's depends on any of this.

use crate::gl::buffers::{BufferId, Slot};
use crate::gl::context::Model;
use crate::gl::objects::Origin;
use crate::registry::Target;
use std::collections::VecDeque;

/// How many deleted vertex arrays, and as many feedback objects, each context remembers.
const REMEMBERED_DELETES: usize = 1024;

/// How a binding came by its buffer, or lost it.
#[derive(Clone, Copy, Default, Debug)]
pub struct Past {
    /// The last call that bound its buffer, or the call that emptied it.
    pub set_by: Origin,
    /// What it held before it last changed.
    pub before: BufferId,
}

impl Past {
    pub fn note(&mut self, old: BufferId, new: BufferId, origin: Origin) {
        if old != new {
            *self = Self { set_by: origin, before: old };
        } else if new != BufferId::NONE {
            self.set_by = origin;
        }
    }

    /// The same for a call that sets more than the buffer, and so counts even if there was and is none.
    pub fn note_pointer(&mut self, old: BufferId, new: BufferId, origin: Origin) {
        self.note(old, new, origin);
        self.set_by = origin;
    }
}

/// The calls behind an attribute and the vertex binding of the same number.
#[derive(Clone, Copy, Default)]
pub struct ArrayPast {
    /// Of the vertex binding's buffer. Every pointer call counts as setting it, even to none.
    pub source: Past,
    /// Of the array binding, when a pointer call captured it.
    pub captured: Past,
    pub format_by: Origin,
    /// The call that chose another vertex binding for the attribute to read through.
    pub attached_by: Origin,
    pub enabled_by: Origin,
    pub divided_by: Origin,
    pub disabled_by: Origin,
    /// How many draws the vertex array had had when each of these was last done. Only `strict` mode counts them.
    pub pointed_at: u32,
    pub formatted_at: u32,
    pub divided_at: u32,
    pub disabled_at: u32,
}

/// An element buffer that was bound where it can hardly have been wanted: to the default vertex array, or over
/// another array's own.
#[derive(Clone, Copy)]
pub struct StrayElements {
    pub array: u32,
    pub buffer: BufferId,
    pub bound_by: Origin,
}

#[derive(Clone, Copy)]
pub struct DeletedContainer {
    pub name: u32,
    pub created: Origin,
    pub deleted: Origin,
    /// What `NameTable::made` was then.
    pub names_made: u64,
}

#[derive(Default)]
pub struct DeletedContainers(VecDeque<DeletedContainer>);

impl DeletedContainers {
    pub fn add(&mut self, deleted: DeletedContainer) {
        if self.0.len() == REMEMBERED_DELETES {
            self.0.pop_front();
        }
        self.0.push_back(deleted);
    }

    pub fn find(&self, name: u32) -> Option<DeletedContainer> {
        self.0.iter().rfind(|deleted| deleted.name == name).copied()
    }
}

/// What a context keeps besides the pasts in its slots and vertex arrays.
#[derive(Default)]
pub struct History {
    /// Of each generic binding point but the element binding, whose past is its vertex array's.
    pub bound: [Past; Target::COUNT],
    /// The vertex array whose element binding was set last.
    pub last_given_elements: u32,
    /// The last calls to `glPrimitiveRestartIndex`, and to switch either kind of restart on or off.
    pub restart_index_by: Origin,
    pub restart_switched_by: Origin,
    /// The last change to the pixel storage for packing, and for unpacking.
    pub pixel_store_by: [Origin; 2],
}

impl Model {
    /// Sets a generic binding point, by the call in progress.
    pub fn bind(&mut self, target: Target, id: BufferId) {
        self.bind_by(target, id, self.origin);
    }

    pub fn bind_by(&mut self, target: Target, id: BufferId, origin: Origin) {
        let old = std::mem::replace(&mut self.bound[target as usize], id);
        if origin.is_none() {
            return;
        }
        if target != Target::Element {
            return self.history.bound[target as usize].note(old, id, origin);
        }
        self.history.last_given_elements = self.arrays.current_name();
        self.arrays.current_mut().element_past.note(old, id, origin);
    }

    /// The same for a call that may well have left it alone.
    pub fn rebind_if_changed(&mut self, target: Target, id: BufferId) {
        if self.bound[target as usize] != id {
            self.bind(target, id);
        }
    }

    pub fn past(&self, target: Target) -> Past {
        if target == Target::Element { self.arrays.current().element_past } else { self.history.bound[target as usize] }
    }

    /// What the default feedback object has at `index`, if another object is bound.
    pub fn missed_feedback(&self, index: u32) -> Option<Slot> {
        let slot = *self.feedbacks.get(0)?.object.slots.get(index as usize)?;
        (self.feedbacks.current_name() != 0 && slot.buffer != BufferId::NONE).then_some(slot)
    }

    /// The last element buffer to be bound, if it went astray.
    pub fn stray_elements(&self) -> Option<StrayElements> {
        let array = self.history.last_given_elements;
        let object = &self.arrays.get(array)?.object;
        let is_current = array == self.arrays.current_name();
        let buffer = if is_current { self.bound[Target::Element as usize] } else { object.element };
        let is_astray = buffer != BufferId::NONE && (array == 0 || object.element_past.before != BufferId::NONE);
        is_astray.then_some(StrayElements { array, buffer, bound_by: object.element_past.set_by })
    }
}
