//! Generating, creating, deleting and testing buffers.

use crate::entry::call::{Call, Outcome};
use crate::entry::read_back::Effect;
use crate::entry::touched::Touched;
use crate::gl::Quirk;
use crate::gl::context::Model;
use crate::gl::objects::commands::{doomed, generate};
use crate::gl::objects::{Birth, ObjectKind, Origin};
use crate::gl::types::*;
use crate::report;
use crate::strict::mappings::hooks::end_guard_of_name;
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

fn generate_buffers(call: &mut Call, n: GLsizei, names: Out<GLuint>, birth: Birth) -> Outcome {
    generate(call, n, names, (ObjectKind::Buffer, birth), fresh_buffer, |model, name, origin| {
        register_buffer(model, name, birth, origin)
    })
}

pub fn glGenBuffers(call: &mut Call, n: GLsizei, names: Out<GLuint>) -> Outcome {
    generate_buffers(call, n, names, Birth::AtFirstBind)
}

pub fn glCreateBuffers(call: &mut Call, n: GLsizei, names: Out<GLuint>) -> Outcome {
    generate_buffers(call, n, names, Birth::AtOnce)
}

/// The model frees each name before the driver does, since another thread may be given it at once.
pub fn glDeleteBuffers(call: &mut Call, n: GLsizei, names: In<GLuint>) -> Outcome {
    let (names, origin) = (doomed(call, ObjectKind::Buffer, n, names)?, call.origin());
    let (mut indexed, mut sweep, mut may_be_incomplete) = (Vec::new(), false, false);
    call.flush_all();
    for &name in names.iter() {
        end_guard_of_name(call, name);
        let Some(deleted) = call.model().delete_buffer(name, origin) else {
            may_be_incomplete |= !call.objects().names.complete;
            continue;
        };
        may_be_incomplete |= !deleted.are_names_complete;
        sweep |= call.host().is_some_and(|mut host| host.deleted(deleted.id.serial()));
        if !deleted.indexed.is_empty() {
            indexed.extend(deleted.indexed.into_iter().map(Touched::Slots));
        }
    }
    let may_surprise = !indexed.is_empty() || call.model().may_hold_unknown || may_be_incomplete;
    if !may_surprise && !sweep && !call.context.group.may_have_to_withhold() {
        call.mark_all_sent();
        return call.finish();
    }
    call.forward_deletes(&names);
    if may_surprise && !call.is_driverless() {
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
