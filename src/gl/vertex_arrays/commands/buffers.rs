//! Attaching buffers to a vertex array: to its vertex bindings, and for its indices.

use crate::gl::buffers::commands::arguments::resolve;
use crate::gl::buffers::state::slots::check_run;
use crate::gl::buffers::{BufferId, Naming};
use crate::gl::context::Model;
use crate::gl::errors::first_fault;
use crate::gl::objects::Origin;
use crate::gl::types::*;
use crate::gl::vertex_arrays::WhichArray;
use crate::gl::{Bindings, Call, Command, ErrorCode, Group, Outcome, Verdict};
use crate::registry::{Api, Limit, Target};
use crate::sys::client::pointer::In;

#[derive(Clone, Copy)]
pub struct SetElementBuffer {
    array: GLuint,
    name: GLuint,
}

impl Command for SetElementBuffer {
    type Valid = BufferId;

    fn validate(self, gl: &Model, group: &mut impl Group) -> Verdict<BufferId> {
        gl.select(WhichArray::Named(self.array))?;
        gl.buffer_named(self.name, Naming::Existing(ErrorCode::Operation), group)
    }

    fn inspect(self, id: &mut BufferId, _: bool, call: &mut impl Call) -> Outcome {
        *id = resolve(call, self.name)?;
        Ok(())
    }

    fn apply(self, id: BufferId, gl: &mut Model, _: &mut impl Group, origin: Origin) {
        if self.array == gl.arrays.current_name() {
            gl.bind(Target::Element, id, origin);
        } else {
            gl.array(self.array).element.set(id, origin);
        }
    }

    fn bindings(self, _: &BufferId) -> Bindings {
        Bindings::Replaces(Target::Element)
    }
}

pub fn glVertexArrayElementBuffer(array: GLuint, name: GLuint) -> SetElementBuffer {
    SetElementBuffer { array, name }
}

#[derive(Clone, Copy)]
pub struct BindVertexBuffer {
    array: WhichArray,
    index: GLuint,
    name: GLuint,
    offset: GLintptr,
    stride: GLsizei,
}

pub struct ValidVertexBuffer {
    array: u32,
    location: u32,
    id: BufferId,
}

impl Command for BindVertexBuffer {
    type Valid = ValidVertexBuffer;

    fn look_up(self, call: &mut impl Call) -> Outcome {
        call.model().create_if_meant(self.array);
        Ok(())
    }

    fn validate(self, gl: &Model, group: &mut impl Group) -> Verdict<ValidVertexBuffer> {
        let (array, location) = (gl.select(self.array)?, gl.binding_location(self.index)?);
        gl.check_vertex_buffer(self.offset, self.stride)?;
        gl.check_rebind(self.name, gl.arrays.generated(array)?.binding(location).buffer.id, group)?;
        // Unlike glBindBuffer, this takes only generated names in ES too.
        let naming = if gl.profile.api == Api::Es { Naming::Generated } else { Naming::Bind };
        Ok(ValidVertexBuffer { array, location, id: gl.buffer_named(self.name, naming, group)? })
    }

    fn inspect(self, valid: &mut ValidVertexBuffer, _: bool, call: &mut impl Call) -> Outcome {
        valid.id = resolve(call, self.name)?;
        Ok(())
    }

    fn apply(self, valid: ValidVertexBuffer, gl: &mut Model, _: &mut impl Group, origin: Origin) {
        gl.array(valid.array).bind_buffer(valid.location, valid.id, self.offset, self.stride, origin);
    }
}

pub fn glBindVertexBuffer(index: GLuint, name: GLuint, offset: GLintptr, stride: GLsizei) -> BindVertexBuffer {
    BindVertexBuffer { array: WhichArray::Separate, index, name, offset, stride }
}

pub fn glVertexArrayVertexBuffer(
    array: GLuint,
    index: GLuint,
    name: GLuint,
    offset: GLintptr,
    stride: GLsizei,
) -> BindVertexBuffer {
    BindVertexBuffer { array: WhichArray::Named(array), index, name, offset, stride }
}

pub fn glVertexArrayBindVertexBufferEXT(
    array: GLuint,
    index: GLuint,
    name: GLuint,
    offset: GLintptr,
    stride: GLsizei,
) -> BindVertexBuffer {
    BindVertexBuffer { array: WhichArray::NamedExt(array), index, name, offset, stride }
}

fn bind_vertex_buffers(
    call: &mut impl Call,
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
        let held = model.array(array).binding(location).buffer.id;
        let id = model.resolve_entry(name, held)?;
        let origin = model.origin;
        model.array(array).bind_buffer(location, id, offset, stride, origin);
        Ok(())
    };
    let mut verdict = Ok(());
    for entry in 0..entries {
        verdict = first_fault(verdict, bind(entry));
    }
    call.mark_partly_applied();
    verdict?;
    call.finish()
}

pub fn glBindVertexBuffers(
    call: &mut impl Call,
    first: GLuint,
    count: GLsizei,
    names: In<GLuint>,
    offsets: In<GLintptr>,
    strides: In<GLsizei>,
) -> Outcome {
    bind_vertex_buffers(call, WhichArray::Bound, first, count, names, offsets, strides)
}

pub fn glVertexArrayVertexBuffers(
    call: &mut impl Call,
    array: GLuint,
    first: GLuint,
    count: GLsizei,
    names: In<GLuint>,
    offsets: In<GLintptr>,
    strides: In<GLsizei>,
) -> Outcome {
    bind_vertex_buffers(call, WhichArray::Named(array), first, count, names, offsets, strides)
}
