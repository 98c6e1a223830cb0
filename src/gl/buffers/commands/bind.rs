//! Binding buffers to targets and to indexed binding points.

use crate::entry::call::{Call, Outcome};
use crate::gl::buffers::{Extent, Slot};
use crate::gl::context::{Model, Naming, Resolved};
use crate::gl::errors::first_fault;
use crate::gl::types::*;
use crate::registry::Target;
use crate::strict::portability;
use crate::sys::client::pointer::In;

/// Counts a bind that reaches the driver as this call.
fn forward_bind(call: &mut Call) -> Outcome {
    if !call.is_driverless() {
        call.calls().binds_forwarded.raise();
    }
    call.finish()
}

pub fn glBindBuffer(call: &mut Call, target: GLenum, name: GLuint) -> Outcome {
    let (target, deferral) = (call.target(target)?, call.state().driver.deferral());
    let Resolved { id, is_new } = match call.model().resolve_known(name) {
        Some(resolved) => resolved,
        None => {
            call.model().admit(name, Naming::Bind)?;
            Resolved { id: call.resolve(name)?, is_new: true }
        }
    };
    if target == Target::Element {
        call.strictly(move |model| portability::element_binding(model, name));
    }
    call.model().bind(target, id);
    // The first bind creates the object, so it never waits.
    if !is_new && deferral.covers(target) {
        deferral.defer(target, name);
        return Ok(());
    }
    if deferral.is_on() && call.state().driver.has(target, id) {
        return Ok(());
    }
    call.mark_sent(target);
    forward_bind(call)
}

fn check_portable(call: &mut Call, target: Target, index: GLuint, name: GLuint, extent: Extent) {
    if name == 0 || call.state().assured_slots.have(target, index, extent.map_or(0, |(offset, _)| offset)) {
        return;
    }
    call.strictly(|Model { profile, .. }| {
        portability::target(profile, target)
            .or_else(|| portability::slot(profile, target, index))
            .or_else(|| portability::offset(profile, target, extent?.0))
    });
}

fn bind_slot(call: &mut Call, target: GLenum, index: GLuint, name: GLuint, extent: Extent) -> Outcome {
    let target = call.model().check_slot(target, index, name, extent)?;
    check_portable(call, target, index, name, extent);
    let id = call.resolve(name)?;
    call.model().set_slot(target, index, Slot::new(id, extent));
    call.model().bind(target, id);
    call.mark_sent(target);
    forward_bind(call)
}

pub fn glBindBufferBase(call: &mut Call, target: GLenum, index: GLuint, name: GLuint) -> Outcome {
    bind_slot(call, target, index, name, None)
}

pub fn glBindBufferRange(
    call: &mut Call,
    target: GLenum,
    index: GLuint,
    name: GLuint,
    offset: GLintptr,
    size: GLsizeiptr,
) -> Outcome {
    bind_slot(call, target, index, name, Some((offset, size)))
}

/// Skips the bad entries, applies the rest, and ends with the first one's error.
fn bind_slots(
    call: &mut Call,
    target: GLenum,
    first: GLuint,
    count: GLsizei,
    names: In<GLuint>,
    extent: impl Fn(u32) -> Extent,
) -> Outcome {
    let target = call.profile().indexed_target(target)?;
    let mut verdict = Ok(());
    for entry in 0..call.model().check_slots(target, first, count)? {
        let (name, extent) = names.get(entry).map_or((0, None), |name| (name, extent(entry)));
        let applied = call.model().bind_entry(target, first + entry, name, extent);
        if applied.is_ok() {
            check_portable(call, target, first + entry, name, extent);
        }
        verdict = first_fault(verdict, applied);
    }
    call.is_partly_applied = true;
    verdict?;
    forward_bind(call)
}

pub fn glBindBuffersBase(call: &mut Call, target: GLenum, first: GLuint, count: GLsizei, names: In<GLuint>) -> Outcome {
    bind_slots(call, target, first, count, names, |_| None)
}

pub fn glBindBuffersRange(
    call: &mut Call,
    target: GLenum,
    first: GLuint,
    count: GLsizei,
    names: In<GLuint>,
    offsets: In<GLintptr>,
    sizes: In<GLsizeiptr>,
) -> Outcome {
    bind_slots(call, target, first, count, names, |entry| {
        Some((offsets.get(entry).unwrap_or(0), sizes.get(entry).unwrap_or(0)))
    })
}
