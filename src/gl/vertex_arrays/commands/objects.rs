//! Vertex array objects, and the buffers attached to them.

use crate::entry::call::{Call, Outcome};
use crate::entry::read_back::Effect;
use crate::entry::touched::Touched;
use crate::gl::buffers::state::slots::check_run;
use crate::gl::context::{Model, Naming};
use crate::gl::errors::first_fault;
use crate::gl::objects::commands::{doomed, generate};
use crate::gl::objects::{Birth, ObjectKind};
use crate::gl::types::*;
use crate::gl::vertex_arrays::WhichArray;
use crate::gl::{ErrorCode, Verdict};
use crate::registry::{Api, Limit, Target};
use crate::sys::client::pointer::{In, Out};

fn generate_arrays(call: &mut Call, n: GLsizei, names: Out<GLuint>, birth: Birth) -> Outcome {
    generate(
        call,
        n,
        names,
        (ObjectKind::VertexArray, birth),
        |model| model.arrays.fresh_name(),
        |model, name, origin| {
            model.arrays.insert(name, origin).exists = birth == Birth::AtOnce;
            let mut objects = model.group.lock();
            objects.census.made(ObjectKind::VertexArray, origin);
            objects.containers.extend(origin.map(|site| ((ObjectKind::VertexArray, name, model.number), site)));
        },
    )
}

pub fn glGenVertexArrays(call: &mut Call, n: GLsizei, names: Out<GLuint>) -> Outcome {
    generate_arrays(call, n, names, Birth::AtFirstBind)
}

pub fn glCreateVertexArrays(call: &mut Call, n: GLsizei, names: Out<GLuint>) -> Outcome {
    generate_arrays(call, n, names, Birth::AtOnce)
}

/// Makes a change that may switch the vertex array. The element binding must first reach the array that has it now.
fn switch(call: &mut Call, change: impl FnOnce(&mut Model) -> Verdict) -> Outcome {
    call.flush(Target::Element);
    change(call.model())?;
    call.mark_sent(Target::Element);
    call.forward();
    if call.model().arrays.is_current_stale() {
        call.reconcile(vec![Touched::Bindings], Effect::Known);
    }
    Ok(())
}

pub fn glBindVertexArray(call: &mut Call, name: GLuint) -> Outcome {
    switch(call, |model| model.bind_array(name))
}

pub fn glDeleteVertexArrays(call: &mut Call, n: GLsizei, names: In<GLuint>) -> Outcome {
    let names = doomed(call, ObjectKind::VertexArray, n, names)?;
    switch(call, |model| names.iter().filter(|&&name| name != 0).try_for_each(|&name| model.delete_array(name)))
}

pub fn glIsVertexArray(call: &mut Call, name: GLuint) -> Outcome<bool> {
    Ok(if call.is_driverless() { name != 0 && call.model().arrays.exists(name) } else { call.forward() as u8 != 0 })
}

pub fn glVertexArrayElementBuffer(call: &mut Call, array: GLuint, name: GLuint) -> Outcome {
    let array = call.model().select(WhichArray::Named(array))?;
    call.model().admit(name, Naming::Existing(ErrorCode::Operation))?;
    let id = call.resolve(name)?;
    switch(call, |model| model.set_element_of(array, id))
}

fn bind_vertex_buffer(
    call: &mut Call,
    which: WhichArray,
    index: GLuint,
    name: GLuint,
    offset: GLintptr,
    stride: GLsizei,
) -> Outcome {
    let model = call.model();
    let (array, location) = (model.select(which)?, model.binding_location(index)?);
    model.check_vertex_buffer(offset, stride)?;
    let held = model.array(array)?.binding(location).buffer;
    model.check_rebind(name, held)?;
    // Unlike glBindBuffer, this takes only generated names in ES too.
    model.admit(name, if model.profile.api == Api::Es { Naming::Generated } else { Naming::Bind })?;
    let id = call.resolve(name)?;
    call.model().set_vertex_buffer(array, location, id, offset, stride)?;
    call.finish()
}

pub fn glBindVertexBuffer(call: &mut Call, index: GLuint, name: GLuint, offset: GLintptr, stride: GLsizei) -> Outcome {
    bind_vertex_buffer(call, WhichArray::Separate, index, name, offset, stride)
}

pub fn glVertexArrayVertexBuffer(
    call: &mut Call,
    array: GLuint,
    index: GLuint,
    name: GLuint,
    offset: GLintptr,
    stride: GLsizei,
) -> Outcome {
    bind_vertex_buffer(call, WhichArray::Named(array), index, name, offset, stride)
}

pub fn glVertexArrayBindVertexBufferEXT(
    call: &mut Call,
    array: GLuint,
    index: GLuint,
    name: GLuint,
    offset: GLintptr,
    stride: GLsizei,
) -> Outcome {
    bind_vertex_buffer(call, WhichArray::NamedExt(array), index, name, offset, stride)
}

fn bind_vertex_buffers(
    call: &mut Call,
    which: WhichArray,
    first: GLuint,
    count: GLsizei,
    names: In<GLuint>,
    offsets: In<GLintptr>,
    strides: In<GLsizei>,
) -> Outcome {
    let model = call.model();
    let array = model.select(which)?;
    let entries = check_run("vertex binding", first, count, model.profile.limit(Limit::AttributeBindings))?;
    let mut bind = |entry: u32| {
        let given =
            names.get(entry).map(|name| (name, offsets.get(entry).unwrap_or(0), strides.get(entry).unwrap_or(0)));
        let ((name, offset, stride), location) = (given.unwrap_or((0, 0, 16)), model.binding_location(first + entry)?);
        model.check_vertex_buffer(offset, stride)?;
        let held = model.array(array)?.binding(location).buffer;
        let id = model.resolve_entry(name, held)?;
        model.set_vertex_buffer(array, location, id, offset, stride)
    };
    let mut verdict = Ok(());
    for entry in 0..entries {
        verdict = first_fault(verdict, bind(entry));
    }
    call.is_partly_applied = true;
    verdict?;
    call.finish()
}

pub fn glBindVertexBuffers(
    call: &mut Call,
    first: GLuint,
    count: GLsizei,
    names: In<GLuint>,
    offsets: In<GLintptr>,
    strides: In<GLsizei>,
) -> Outcome {
    bind_vertex_buffers(call, WhichArray::Bound, first, count, names, offsets, strides)
}

pub fn glVertexArrayVertexBuffers(
    call: &mut Call,
    array: GLuint,
    first: GLuint,
    count: GLsizei,
    names: In<GLuint>,
    offsets: In<GLintptr>,
    strides: In<GLsizei>,
) -> Outcome {
    bind_vertex_buffers(call, WhichArray::Named(array), first, count, names, offsets, strides)
}
