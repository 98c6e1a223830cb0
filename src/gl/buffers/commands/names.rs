//! Generating, creating, deleting and testing buffers.

use crate::gl::context::Model;
use crate::gl::objects::commands::{generate, names_to_delete};
use crate::gl::objects::{Birth, ObjectKind, Origin};
use crate::gl::types::*;
use crate::gl::{Call, Event, Outcome, Quirk, Touched};
use crate::sys::client::pointer::{In, Out};

fn fresh_buffer(model: &Model) -> u32 {
    model.group.lock().names.fresh_name()
}

fn register_buffer(model: &mut Model, name: u32, birth: Birth, origin: Origin) {
    model.group.lock().reserve(name, origin);
    if birth == Birth::AtOnce {
        model.resolve(name, origin);
    }
}

fn generate_buffers(call: &mut impl Call, n: GLsizei, names: Out<GLuint>, birth: Birth) -> Outcome {
    generate(call, n, names, (ObjectKind::Buffer, birth), fresh_buffer, |model, name, origin| {
        register_buffer(model, name, birth, origin)
    })
}

pub fn glGenBuffers(call: &mut impl Call, n: GLsizei, names: Out<GLuint>) -> Outcome {
    generate_buffers(call, n, names, Birth::AtFirstBind)
}

pub fn glCreateBuffers(call: &mut impl Call, n: GLsizei, names: Out<GLuint>) -> Outcome {
    generate_buffers(call, n, names, Birth::AtOnce)
}

/// The model frees each name before the driver does, since another thread may be given it at once.
pub fn glDeleteBuffers(call: &mut impl Call, n: GLsizei, names: In<GLuint>) -> Outcome {
    let (names, origin) = (names_to_delete(call, ObjectKind::Buffer, n, names)?, call.origin());
    let (mut indexed, mut has_garbage) = (Vec::new(), false);
    call.flush_all();
    for &name in names.iter() {
        let Some(deleted) = call.model().delete_buffer(name, origin) else { continue };
        has_garbage |= call.host().is_some_and(|mut host| host.deleted(deleted.id.serial()));
        indexed.extend(deleted.indexed.into_iter().map(Touched::Slots));
    }
    let may_surprise =
        !indexed.is_empty() || call.model().buffers.may_hold_unknown || !call.objects().names.is_complete;
    if !may_surprise && !has_garbage && !call.may_have_to_withhold() {
        call.mark_all_sent();
        return call.finish();
    }
    call.forward_deletes(&names);
    if may_surprise && !call.is_driverless() {
        // Mesa also clears the generic point of a target on which the buffer held an indexed slot.
        call.note(Event::Quirk(Quirk::DeleteOfIndexedBuffer));
        call.may_fail_unseen();
        indexed.push(Touched::Bindings);
        call.read_back(indexed);
    }
    if has_garbage {
        call.model().free_deleted_buffers();
    }
    Ok(())
}

pub fn glIsBuffer(call: &mut impl Call, name: GLuint) -> Outcome<bool> {
    Ok(if call.is_driverless() {
        call.objects().names.id(name).is_some()
    } else {
        !call.is_withheld(name) && !call.is_own_buffer(name) && call.forward() as u8 != 0
    })
}
