//! Which contexts have bound a buffer since one of them last changed it.

use crate::gl::buffers::{Buffer, BufferId};
use crate::gl::context::Model;
use crate::gl::objects::Origin;
use crate::registry::Target;
use crate::sys::bytes::ByteRange;

#[derive(Default)]
pub struct SharedChange {
    pub bytes: ByteRange,
    pub origin: Origin,
    /// The numbers of the contexts that made the change, or have bound the buffer since.
    pub seen_by: Vec<u32>,
}

impl Buffer {
    /// Only the context of this number has seen the change so far.
    pub fn note_change(&mut self, bytes: ByteRange, origin: Origin, context: u32) {
        let change = self.extras().shared_change.get_or_insert_default();
        (change.bytes, change.origin) = (bytes, origin);
        change.seen_by.clear();
        change.seen_by.push(context);
    }
}

impl Model {
    /// The call in progress changes these bytes. Only the last change to each buffer is kept.
    pub fn note_change(&self, id: BufferId, bytes: ByteRange) {
        self.change_buffer(id, |buffer| buffer.note_change(bytes, self.origin, self.number));
    }

    /// Notes the buffers that the call in progress has bound: those in the bindings whose origin it is.
    pub fn note_rebinds(&self) {
        if self.epochs.is_shared() {
            self.note_shared_rebinds();
        }
    }

    #[inline(never)]
    fn note_shared_rebinds(&self) {
        let (array, binds_array) = (self.arrays.current(), self.arrays.bound_by == self.origin);
        // The element binding's own place in the history is never set.
        for (past, &id) in self.history.bound.iter().zip(&self.bound) {
            if past.set_by == self.origin {
                self.note_rebind(id);
            }
        }
        if binds_array || array.element_past.set_by == self.origin {
            self.note_rebind(self.bound[Target::Element as usize]);
        }
        for slots in self.indexed.iter().chain([&self.feedbacks.current().slots]) {
            for slot in slots {
                if slot.past.set_by == self.origin {
                    self.note_rebind(slot.buffer);
                }
            }
        }
        for entry in &array.locations {
            if binds_array || entry.past.source.set_by == self.origin {
                self.note_rebind(entry.binding.buffer);
            }
        }
    }

    fn note_rebind(&self, id: BufferId) {
        if id != BufferId::NONE && !self.group.facts.get(id).is_some_and(|facts| facts.is_quiet_for(self.number)) {
            self.see_change(id);
        }
    }

    #[inline(never)]
    fn see_change(&self, id: BufferId) {
        let mut objects = self.group.lock();
        let change = objects.extras_mut(id).and_then(|extras| extras.shared_change.as_mut());
        if let Some(change) = change.filter(|change| !change.seen_by.contains(&self.number)) {
            change.seen_by.push(self.number);
        }
    }
}
