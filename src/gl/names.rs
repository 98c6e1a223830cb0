//! Generating, creating, deleting, testing and labelling buffers.

use super::mapping;
use super::prelude::*;
use crate::checks::names::deleted_again;
use crate::report;
use crate::sys::lock;
use smallvec::SmallVec;

const LABEL_LENGTH: u32 = 128;

/// When a new name gets its object: `glGen*` only reserves it, and `glCreate*` does not wait.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Birth {
    AtFirstBind,
    AtOnce,
}

/// Gives `register` each of `n` new names: the driver's, or without one those that `fresh` makes.
pub(super) fn generate(
    call: &mut Call,
    n: GLsizei,
    names: Out<GLuint>,
    (kind, birth): (ObjectKind, Birth),
    fresh: fn(&Model) -> u32,
    register: impl Fn(&mut Model, u32, Origin),
) -> Outcome {
    let (n, origin) = (count(n)?, call.origin());
    call.forward();
    if names.is_null() {
        return Ok(());
    }
    for index in 0..n {
        if call.is_driverless() {
            // Another thread must not pick the same name in between.
            let group = call.context.group.clone();
            let _only_one = group.host.as_ref().map(lock);
            let name = fresh(call.model());
            names.set(index, name);
            register(call.model(), name, origin);
        } else if let Some(name @ 1..) = names.written().get(index) {
            let name = call.name_not_lately_deleted(kind, name, birth == Birth::AtOnce);
            names.set(index, name);
            register(call.model(), name, origin);
        }
    }
    Ok(())
}

/// Reads the names that a call deletes, and reports any that is deleted already.
pub(super) fn doomed(call: &mut Call, kind: ObjectKind, n: GLsizei, names: In<GLuint>) -> Outcome<SmallVec<[u32; 8]>> {
    let names: SmallVec<_> = names.iter(count(n)?).filter(|&name| name != 0).collect();
    call.take_stack();
    if call.state().checks {
        let is_alive = |model: &Model, name| kind == ObjectKind::Buffer && model.cached(name).is_some();
        let model = &*call.model();
        let finding =
            names.iter().filter(|&&name| !is_alive(model, name)).find_map(|&name| deleted_again(model, kind, name));
        call.report(finding)?;
    }
    call.release_held_names(kind, &names);
    if kind == ObjectKind::Buffer && call.state().checks_shaders {
        for &name in &names {
            call.yield_buffer_name(name);
        }
    }
    Ok(names)
}

fn fresh_buffer(model: &Model) -> u32 {
    model.group.lock().names.fresh_name()
}

pub fn glGenBuffers(call: &mut Call, n: GLsizei, names: Out<GLuint>) -> Outcome {
    generate(call, n, names, (ObjectKind::Buffer, Birth::AtFirstBind), fresh_buffer, |model, name, origin| {
        model.group.lock().reserve(name, origin)
    })
}

pub fn glCreateBuffers(call: &mut Call, n: GLsizei, names: Out<GLuint>) -> Outcome {
    generate(call, n, names, (ObjectKind::Buffer, Birth::AtOnce), fresh_buffer, |model, name, origin| {
        model.group.lock().reserve(name, origin);
        model.resolve(name, origin);
    })
}

/// The model frees each name before the driver does, since another thread may be given it at once.
pub fn glDeleteBuffers(call: &mut Call, n: GLsizei, names: In<GLuint>) -> Outcome {
    let (names, origin) = (doomed(call, ObjectKind::Buffer, n, names)?, call.origin());
    let (mut indexed, mut sweep) = (Vec::new(), false);
    call.flush_all();
    for &name in &names {
        mapping::end_guard_of_name(call, name);
        if let Some((id, targets)) = call.model().delete_buffer(name, origin) {
            indexed.extend(targets.into_iter().map(Touched::Slots));
            sweep |= call.host().is_some_and(|mut host| host.deleted(id));
        }
    }
    call.forward_deletes(&names);
    if !call.is_driverless() && (!indexed.is_empty() || call.model().may_hold_unknown || !call.objects().names.complete)
    {
        // Mesa also clears the generic point of a target on which the buffer held an indexed slot.
        report::count_unknown(Quirk::DeleteOfIndexedBuffer.into());
        call.unpredictable();
        indexed.push(Touched::Bindings);
        call.reconcile(indexed, Effect::Known);
    }
    if sweep {
        call.sweep();
    }
    Ok(())
}

pub fn glIsBuffer(call: &mut Call, name: GLuint) -> Outcome<bool> {
    Ok(if call.is_driverless() {
        call.objects().id(name).is_some()
    } else {
        !call.is_withheld(name) && !call.objects().shaders.own_buffers.contains_key(&name) && call.forward() as u8 != 0
    })
}

/// `length` is `None` for a text that ends in a NUL.
fn label(length: Option<u32>, text: In<u8>) -> Option<String> {
    // A driver may refuse a longer label without reading it.
    length.is_none_or(|length| length < 256).then(|| text.text(length.unwrap_or(LABEL_LENGTH).min(LABEL_LENGTH)))
}

fn label_buffer(call: &mut Call, name: GLuint, label: Option<String>) {
    let group = call.context.group.clone();
    if let (Some(buffer), Some(text)) = (call.objects().names.get_mut(name), label) {
        report::label_large(group.key(BufferId::new(name, buffer.serial)), &text);
        buffer.extras().label = (!text.is_empty()).then(|| text.into());
    }
}

fn label_array(call: &mut Call, name: GLuint, label: Option<String>) {
    if let (Some(array), Some(text)) = (call.model().arrays.names.get_mut(name), label) {
        array.label = (!text.is_empty()).then(|| text.into());
    }
}

pub fn glObjectLabel(call: &mut Call, kind: GLenum, name: GLuint, length: GLsizei, text: In<u8>) -> Outcome {
    match kind {
        GL_BUFFER => label_buffer(call, name, label(length.try_into().ok(), text)),
        GL_VERTEX_ARRAY => label_array(call, name, label(length.try_into().ok(), text)),
        _ => {}
    }
    call.unpredictable();
    call.finish()
}

pub fn glLabelObjectEXT(call: &mut Call, kind: GLenum, name: GLuint, length: GLsizei, text: In<u8>) -> Outcome {
    let label = || label((length != 0).then_some(length as u32), text);
    match kind {
        GL_BUFFER_OBJECT_EXT => label_buffer(call, name, label()),
        GL_VERTEX_ARRAY_OBJECT_EXT => label_array(call, name, label()),
        _ => {}
    }
    call.unpredictable();
    call.finish()
}
