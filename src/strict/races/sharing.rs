//! Which contexts have bound a buffer since one of them last changed it.

use crate::gl::buffers::BufferId;
use crate::gl::context::Model;
use crate::gl::objects::Origin;
use crate::registry::Target;
use crate::strict::races::hazards::HazardFlags;
use crate::sys::bytes::ByteRange;

#[derive(Default)]
pub struct SharedChange {
    pub bytes: ByteRange,
    pub origin: Origin,
    /// The numbers of the contexts that made the change, or have bound the buffer since.
    pub seen_by: Vec<u32>,
}

/// The call in progress changes these bytes. Only the last change to each buffer is kept.
pub fn note_change(model: &Model, id: BufferId, bytes: ByteRange) {
    model.group.lock().change(id, |buffer| {
        let change = buffer.start_hazards().shared_change.get_or_insert_default();
        change.bytes = bytes;
        change.origin = model.origin;
        change.seen_by.clear();
        change.seen_by.push(model.number);
    });
}

/// Notes the buffers that the call in progress has bound: those in the bindings whose origin it is.
#[inline(never)]
pub fn note_rebinds(model: &Model) {
    let (array, binds_array) = (model.arrays.current(), model.arrays.binding.set_by == model.origin);
    let generic = Target::ALL.into_iter().map(|target| model.binding(target));
    let in_slots = Target::INDEXED.into_iter().flat_map(|target| model.slots(target)).map(|slot| &slot.buffer);
    for binding in generic.chain(in_slots).filter(|binding| binding.set_by == model.origin) {
        note_rebind(model, binding.id);
    }
    for binding in array.locations.iter().map(|entry| &entry.binding.buffer).chain([&array.element]) {
        if binds_array || binding.set_by == model.origin {
            note_rebind(model, binding.id);
        }
    }
}

fn note_rebind(model: &Model, id: BufferId) {
    if id.is_none()
        || model.summaries.get(id).is_some_and(|summary| HazardFlags::of(summary).is_quiet_for(model.number))
    {
        return;
    }
    let mut objects = model.group.lock();
    let is_new = |change: &SharedChange| !change.seen_by.contains(&model.number);
    if objects.get(id).and_then(|buffer| buffer.hazards()?.shared_change.as_ref()).is_some_and(is_new) {
        objects.change(id, |buffer| {
            buffer.start_hazards().shared_change.get_or_insert_default().seen_by.push(model.number)
        });
    }
}
