//! Binding buffers to targets and to indexed binding points.

use super::prelude::*;
use crate::checks::portability;

/// Counts a bind that reaches the driver as this call.
#[inline(always)]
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

#[inline(always)]
pub fn glBindBuffer_fast(fast: &mut FastPath, target: GLenum, name: GLuint) -> Next {
    with_target!(target, |target| bind_fast(fast, target, name))
}

#[inline(always)]
fn bind_fast(fast: &mut FastPath, target: Target, name: GLuint) -> Next {
    let has_origin = fast.origin.is_some();
    let ContextState { model, driver, .. } = fast.state();
    let id = or_slow!(model.live.get(name));
    let is_valid = || model.is_cache_current() && model.profile.has_target(target);
    // The export that records origins is laid out for `check` mode, and its twin for `fast` mode.
    if has_origin {
        if !driver.deferral().is_on() {
            return if is_valid() { forward_fast(fast, target, id) } else { slow() };
        }
        std::hint::cold_path();
    }
    if driver.deferral().covers(target) {
        return defer_fast(fast, target, name, id);
    }
    std::hint::cold_path();
    if !is_valid() {
        return slow();
    }
    if !driver.deferral().is_on() || !driver.has(target, id) || model.bound[target as usize] != id {
        return forward_fast(fast, target, id);
    }
    driver.calls().binds.raise();
    set_fast(fast, target, id);
    Next::Return
}

#[inline(always)]
fn set_fast(fast: &mut FastPath, target: Target, id: BufferId) {
    let origin = fast.origin;
    fast.model().bind_by(target, id, origin);
}

#[inline(always)]
fn forward_fast(fast: &mut FastPath, target: Target, id: BufferId) -> Next {
    set_fast(fast, target, id);
    let driver = &mut fast.state().driver;
    let calls = driver.calls();
    driver.mark_sent(target, id);
    calls.binds.raise();
    calls.binds_forwarded.raise();
    Next::Driver
}

#[inline(always)]
fn defer_fast(fast: &mut FastPath, target: Target, name: GLuint, id: BufferId) -> Next {
    set_fast(fast, target, id);
    let driver = &fast.state().driver;
    let (deferral, calls) = (driver.deferral(), driver.calls());
    deferral.defer(target, name);
    calls.binds.raise();
    Next::Return
}

#[inline(always)]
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

/// As `with_target`, for the indexed targets that have a fast path.
macro_rules! with_slot_target {
    ($value:expr, |$target:ident| $body:expr) => {
        if $value == GL_UNIFORM_BUFFER {
            let $target = Target::Uniform;
            $body
        } else if $value == GL_SHADER_STORAGE_BUFFER {
            let $target = Target::Storage;
            $body
        } else {
            slow()
        }
    };
}

#[inline(always)]
fn bind_slot_fast(fast: &mut FastPath, target: Target, index: GLuint, name: GLuint, extent: Extent) -> Next {
    let origin = fast.origin;
    let ContextState { model, driver, .. } = fast.state();
    let buffer = or_slow!(model.cached(name));
    let slot = or_slow!(model.usual_slot(target, buffer, extent));
    let changed = or_slow!(model.replace_slot(target, index, slot, origin));
    let may_wait = !changed && driver.deferral().covers(target);
    // As for `glBindBuffer`, the export that records origins is laid out for `check` mode.
    if origin.is_some() && may_wait {
        std::hint::cold_path();
    }
    if may_wait {
        return defer_fast(fast, target, name, buffer);
    }
    forward_fast(fast, target, buffer)
}

pub fn glBindBufferBase(call: &mut Call, target: GLenum, index: GLuint, name: GLuint) -> Outcome {
    bind_slot(call, target, index, name, None)
}

#[inline(always)]
pub fn glBindBufferBase_fast(fast: &mut FastPath, target: GLenum, index: GLuint, name: GLuint) -> Next {
    with_slot_target!(target, |target| bind_slot_fast(fast, target, index, name, None))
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

#[inline(always)]
pub fn glBindBufferRange_fast(
    fast: &mut FastPath,
    target: GLenum,
    index: GLuint,
    name: GLuint,
    offset: GLintptr,
    size: GLsizeiptr,
) -> Next {
    with_slot_target!(target, |target| bind_slot_fast(fast, target, index, name, Some((offset, size))))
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

/// An entry that is not plainly valid leaves the rest to the handler. That sets the earlier ones again, to no effect,
/// since a bad entry fails by itself.
#[inline(always)]
fn bind_slots_fast(
    fast: &mut FastPath,
    target: Target,
    first: GLuint,
    count: GLsizei,
    names: In<GLuint>,
    extent: impl Fn(u32) -> Extent,
) -> Next {
    let origin = fast.origin;
    let ContextState { model, driver, .. } = fast.state();
    if count <= 0 || first as usize + count as usize > model.slots(target).len() {
        return slow();
    }
    for entry in 0..count as u32 {
        let held = or_slow!(model.slots(target).get((first + entry) as usize)).buffer;
        let buffer = or_slow!(model.usual_entry(or_slow!(names.get(entry)), held));
        let slot = or_slow!(model.usual_slot(target, buffer, extent(entry)));
        model.replace_slot(target, first + entry, slot, origin);
    }
    driver.calls().binds.raise();
    driver.calls().binds_forwarded.raise();
    Next::Driver
}

#[inline(always)]
pub fn glBindBuffersBase_fast(
    fast: &mut FastPath,
    target: GLenum,
    first: GLuint,
    count: GLsizei,
    names: In<GLuint>,
) -> Next {
    with_slot_target!(target, |target| bind_slots_fast(fast, target, first, count, names, |_| None))
}

#[inline(always)]
pub fn glBindBuffersRange_fast(
    fast: &mut FastPath,
    target: GLenum,
    first: GLuint,
    count: GLsizei,
    names: In<GLuint>,
    offsets: In<GLintptr>,
    sizes: In<GLsizeiptr>,
) -> Next {
    let extent = move |entry| Some((offsets.get(entry).unwrap_or(0), sizes.get(entry).unwrap_or(0)));
    with_slot_target!(target, |target| bind_slots_fast(fast, target, first, count, names, extent))
}
