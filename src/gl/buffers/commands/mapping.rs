//! Mapping a buffer.

use crate::gl::buffers::WhichBuffer::{Bound, Named, NamedExt};
use crate::gl::buffers::commands::arguments::buffer_for;
use crate::gl::buffers::commands::weighing::weigh;
use crate::gl::buffers::{BufferId, Extent, Mapping, Upload, WhichBuffer};
use crate::gl::errors::require;
use crate::gl::types::*;
use crate::gl::{Call, Outcome, Rejection, Unknown};
use crate::registry::Feature;
use crate::registry::enums::*;

fn as_upload(id: BufferId, mapping: &Mapping) -> Upload {
    let writes_now = mapping.has(GL_MAP_WRITE_BIT) && !mapping.has(GL_MAP_PERSISTENT_BIT);
    let may_wait = !mapping.has(GL_MAP_UNSYNCHRONIZED_BIT | GL_MAP_INVALIDATE_BUFFER_BIT | GL_MAP_INVALIDATE_RANGE_BIT);
    Upload { id, bytes: if writes_now { mapping.range.clone() } else { 0..0 }, digest: None, storage: None, may_wait }
}

fn map(call: &mut impl Call, buffer: WhichBuffer, extent: Extent, access: GLbitfield) -> Outcome<usize> {
    let id = buffer_for(call, buffer)?;

    if !call.model().follows_contents {
        return call.finish_with_result();
    }
    let checked = call.model().check_map(id, extent, access);
    // Which error comes first goes by flags of the storage that such a context cannot be asked for.
    if checked.is_err() && !call.profile().has(Feature::BufferStorage) {
        call.may_fail_unseen();
    }
    let range = checked?;
    call.mapping(id, &range, access)?;
    if access & GL_MAP_READ_BIT != 0 {
        call.objects().mark_used(id);
        call.end_round();
    }
    let memory = call.forward_mapping(id, &range);
    require(memory.address() != 0, Rejection::Unknown(Unknown::FailedMapping))?;
    let mapping = Mapping { range, access, memory, flushed: false, origin: call.origin() };
    if call.model().advises {
        weigh(call, as_upload(id, &mapping));
    }
    call.objects().change(id, |buffer| buffer.map(mapping.clone()));
    Ok(call.mapped(id, &mapping))
}

fn map_whole(call: &mut impl Call, buffer: WhichBuffer, access: GLenum) -> Outcome<usize> {
    let access = call.profile().map_access(access)?;
    map(call, buffer, None, access)
}

pub fn glMapBuffer(call: &mut impl Call, target: GLenum, access: GLenum) -> Outcome<usize> {
    map_whole(call, Bound(target), access)
}

pub fn glMapNamedBuffer(call: &mut impl Call, name: GLuint, access: GLenum) -> Outcome<usize> {
    map_whole(call, Named(name), access)
}

pub fn glMapNamedBufferEXT(call: &mut impl Call, name: GLuint, access: GLenum) -> Outcome<usize> {
    map_whole(call, NamedExt(name), access)
}

pub fn glMapBufferRange(
    call: &mut impl Call,
    target: GLenum,
    offset: GLintptr,
    length: GLsizeiptr,
    access: GLbitfield,
) -> Outcome<usize> {
    map(call, Bound(target), Some((offset, length)), access)
}

pub fn glMapNamedBufferRange(
    call: &mut impl Call,
    name: GLuint,
    offset: GLintptr,
    length: GLsizeiptr,
    access: GLbitfield,
) -> Outcome<usize> {
    map(call, Named(name), Some((offset, length)), access)
}

pub fn glMapNamedBufferRangeEXT(
    call: &mut impl Call,
    name: GLuint,
    offset: GLintptr,
    length: GLsizeiptr,
    access: GLbitfield,
) -> Outcome<usize> {
    map(call, NamedExt(name), Some((offset, length)), access)
}
