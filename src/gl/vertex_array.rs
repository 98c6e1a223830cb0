//! Vertex array objects, and the buffers attached to them.

use super::names::{Birth, doomed, generate};
use super::prelude::*;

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

#[inline(always)]
pub fn glBindVertexArray_fast(fast: &mut FastPath, name: GLuint) -> Next {
    let origin = fast.origin;
    if name == fast.model().arrays.current_name() {
        std::hint::cold_path();
        if name != 0 && origin.is_some() {
            fast.model().arrays.bound_by = origin;
        }
        return if fast.state().driver.deferral().is_on() { Next::Return } else { Next::Driver };
    }
    if !fast.is_sent(Target::Element) {
        return slow();
    }
    let ContextState { model, driver, .. } = fast.state();
    or_slow!(model.switch_array(name, origin));
    driver.follow(Target::Element, model.bound[Target::Element as usize]);
    Next::Driver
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

#[inline(always)]
pub fn glVertexArrayElementBuffer_fast(fast: &mut FastPath, array: GLuint, name: GLuint) -> Next {
    if !fast.is_sent(Target::Element) {
        return slow();
    }
    let origin = fast.origin;
    let ContextState { model, driver, .. } = fast.state();
    let (id, is_current) = (or_slow!(model.cached(name)), array == model.arrays.current_name());
    let array = or_slow!(model.usual_array(array));
    if is_current {
        model.bind_by(Target::Element, id, origin);
        driver.mark_sent(Target::Element, id);
    } else {
        array.element_past.note(std::mem::replace(&mut array.element, id), id, origin);
    }
    Next::Driver
}

/// Only checks and verification look at vertex bindings, but the call must make no object unseen. With no `array`, it is
/// for the current one.
#[inline(always)]
fn bind_usual_vertex_buffer(
    fast: &mut FastPath,
    array: Option<GLuint>,
    index: GLuint,
    name: GLuint,
    offset: GLintptr,
    stride: GLsizei,
) -> Option<()> {
    let (origin, checks, model) = (fast.origin, fast.checks(), fast.model());
    if !checks {
        return model.cached(name).map(drop);
    }
    let array = array.unwrap_or(model.arrays.current_name());
    let buffer = model.usual_vertex_buffer(array, index, name, offset, stride)?;
    model.usual_array(array)?.bind_buffer(index, buffer, offset, stride, origin);
    Some(())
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

#[inline(always)]
pub fn glBindVertexBuffer_fast(
    fast: &mut FastPath,
    index: GLuint,
    name: GLuint,
    offset: GLintptr,
    stride: GLsizei,
) -> Next {
    or_slow!(bind_usual_vertex_buffer(fast, None, index, name, offset, stride));
    Next::Driver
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

#[inline(always)]
pub fn glVertexArrayVertexBuffer_fast(
    fast: &mut FastPath,
    array: GLuint,
    index: GLuint,
    name: GLuint,
    offset: GLintptr,
    stride: GLsizei,
) -> Next {
    or_slow!(bind_usual_vertex_buffer(fast, Some(array), index, name, offset, stride));
    Next::Driver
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

/// A multi-bind makes no object. As with indexed bindings, the handler may set the earlier entries again.
#[inline(always)]
fn bind_vertex_buffers_fast(
    fast: &mut FastPath,
    array: Option<GLuint>,
    first: GLuint,
    count: GLsizei,
    names: In<GLuint>,
    offsets: In<GLintptr>,
    strides: In<GLsizei>,
) -> Next {
    if !fast.checks() {
        return Next::Driver;
    }
    let model = fast.model();
    let last = or_slow!(first.checked_add(count.wrapping_sub(1) as u32).filter(|_| count > 0));
    if !model.has_usual_binding(array.unwrap_or(model.arrays.current_name()), last) {
        return slow();
    }
    for entry in 0..count as u32 {
        let (name, offset, stride) =
            (or_slow!(names.get(entry)), or_slow!(offsets.get(entry)), or_slow!(strides.get(entry)));
        or_slow!(bind_usual_vertex_buffer(fast, array, first + entry, name, offset, stride));
    }
    Next::Driver
}

#[inline(always)]
pub fn glBindVertexBuffers_fast(
    fast: &mut FastPath,
    first: GLuint,
    count: GLsizei,
    names: In<GLuint>,
    offsets: In<GLintptr>,
    strides: In<GLsizei>,
) -> Next {
    bind_vertex_buffers_fast(fast, None, first, count, names, offsets, strides)
}

#[inline(always)]
pub fn glVertexArrayVertexBuffers_fast(
    fast: &mut FastPath,
    array: GLuint,
    first: GLuint,
    count: GLsizei,
    names: In<GLuint>,
    offsets: In<GLintptr>,
    strides: In<GLsizei>,
) -> Next {
    bind_vertex_buffers_fast(fast, Some(array), first, count, names, offsets, strides)
}
