//! Which contexts have bound a buffer since one of them last changed it.

use super::{Buffer, BufferId, ByteRange, Model, Origin, Target};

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
    #[inline(always)]
    pub fn note_rebinds(&self) {
        if self.epochs.is_shared() {
            self.note_shared_rebinds();
        }
    }

    #[inline(never)]
    fn note_shared_rebinds(&self) {
        let (array, binds_array) = (self.arrays.current(), self.arrays.bound_by == self.origin);
        let is_set =
            |target: &Target| self.past(*target).set_by == self.origin || *target == Target::Element && binds_array;
        let generic = Target::ALL.into_iter().filter(is_set).map(|target| self.bound[target as usize]);
        let slots = Target::INDEXED.into_iter().flat_map(|target| self.slots(target));
        let indexed = slots.filter(|slot| slot.past.set_by == self.origin).map(|slot| slot.buffer);
        let attached = (0..)
            .zip(array.buffers())
            .filter(|&(number, _)| binds_array || array.past(number).source.set_by == self.origin);
        for id in generic.chain(indexed).chain(attached.map(|(_, id)| id)) {
            if id == BufferId::NONE || self.group.facts.get(id).is_some_and(|facts| facts.is_quiet_for(self.number)) {
                continue;
            }
            let mut objects = self.group.lock();
            let change = objects.extras_mut(id).and_then(|extras| extras.shared_change.as_mut());
            if let Some(change) = change.filter(|change| !change.seen_by.contains(&self.number)) {
                change.seen_by.push(self.number);
            }
        }
    }
}
