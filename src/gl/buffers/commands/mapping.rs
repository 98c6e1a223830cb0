//! Mapping, flushing and unmapping.

use crate::entry::call::WhichBuffer::{Bound, Named, NamedExt};
use crate::entry::call::{Call, Outcome, WhichBuffer};
use crate::entry::environment::OpenMappings;
use crate::gl::buffers::commands::bytes::is_shadowed;
use crate::gl::buffers::{Buffer, BufferId, Extent, Mapping, Upload};
use crate::gl::context::Model;
use crate::gl::errors::require;
use crate::gl::types::*;
use crate::gl::{MappedMemory, Reader, Rejection, Unknown, Verdict};
use crate::registry::Feature;
use crate::registry::enums::*;
use crate::strict::mappings::hooks::{can_be_guarded, close_guard, end_guard, guarded, hand_over};
use crate::strict::races::writes::Runs;
use crate::sys::KeptErrno;
use crate::sys::bytes::{ByteRange, Strided};

/// Reading a write-only mapping is slow on real GPUs, so more than this is read back later instead, if needed.
const CAPTURED_BYTES: u64 = 64 << 10;

fn as_upload(id: BufferId, mapping: &Mapping) -> Upload {
    let writes_now = mapping.has(GL_MAP_WRITE_BIT) && !mapping.has(GL_MAP_PERSISTENT_BIT);
    let may_wait = !mapping.has(GL_MAP_UNSYNCHRONIZED_BIT | GL_MAP_INVALIDATE_BUFFER_BIT | GL_MAP_INVALIDATE_RANGE_BIT);
    Upload { id, bytes: if writes_now { mapping.range.clone() } else { 0..0 }, digest: None, storage: None, may_wait }
}

fn record_map(call: &mut Call, id: BufferId, mapping: &Mapping) {
    let is_followed = call.model().change_buffer(id, |buffer| {
        buffer.map(mapping.clone());
        buffer.follows_reads()
    });
    // Only a buffer that is not followed has its reads in a journal.
    if call.state().strict && is_followed == Some(false) {
        if mapping.settles() {
            call.objects().settle(id);
        }
        if mapping.can_race() {
            call.objects().follow_reads(id);
        }
    }
}

fn map(call: &mut Call, buffer: WhichBuffer, extent: Extent, access: GLbitfield) -> Outcome<usize> {
    let id = call.buffer(buffer)?;
    if !call.state().judges_buffers() {
        return call.finish_with_result();
    }
    let checked = call.model().check_map(id, extent, access);
    // Which error comes first goes by flags of the storage that such a context cannot be asked for.
    if checked.is_err() && !call.profile().has(Feature::BufferStorage) {
        call.unpredictable();
    }
    let range = checked?;
    let guards = call.state().strict && can_be_guarded(call, id, access);
    if access & GL_MAP_READ_BIT != 0 {
        if guards && access & GL_MAP_PERSISTENT_BIT == 0 {
            call.inspect(|inspection| inspection.check_barrier(id, Strided::solid(&range), Reader::Update))?;
            call.finish_all();
        }
        call.objects().mark_used(id);
        call.end_round();
    }
    let address = if call.is_driverless() {
        call.host().and_then(|host| host.address(id.serial(), &range)).map_or(0, |address| address as usize)
    } else {
        call.forward()
    };
    require(address != 0, Rejection::Unknown(Unknown::FailedMapping))?;
    let mapping = Mapping { range, access, address, flushed: false, origin: call.origin() };
    call.weigh(|| as_upload(id, &mapping), |call| record_map(call, id, &mapping));
    Ok(if guards { guarded(call, id, &mapping) } else { address })
}

fn map_whole(call: &mut Call, buffer: WhichBuffer, access: GLenum) -> Outcome<usize> {
    let access = call.profile().map_access(access)?;
    map(call, buffer, None, access)
}

pub fn glMapBuffer(call: &mut Call, target: GLenum, access: GLenum) -> Outcome<usize> {
    map_whole(call, Bound(target), access)
}

pub fn glMapNamedBuffer(call: &mut Call, name: GLuint, access: GLenum) -> Outcome<usize> {
    map_whole(call, Named(name), access)
}

pub fn glMapNamedBufferEXT(call: &mut Call, name: GLuint, access: GLenum) -> Outcome<usize> {
    map_whole(call, NamedExt(name), access)
}

pub fn glMapBufferRange(
    call: &mut Call,
    target: GLenum,
    offset: GLintptr,
    length: GLsizeiptr,
    access: GLbitfield,
) -> Outcome<usize> {
    map(call, Bound(target), Some((offset, length)), access)
}

pub fn glMapNamedBufferRange(
    call: &mut Call,
    name: GLuint,
    offset: GLintptr,
    length: GLsizeiptr,
    access: GLbitfield,
) -> Outcome<usize> {
    map(call, Named(name), Some((offset, length)), access)
}

pub fn glMapNamedBufferRangeEXT(
    call: &mut Call,
    name: GLuint,
    offset: GLintptr,
    length: GLsizeiptr,
    access: GLbitfield,
) -> Outcome<usize> {
    map(call, NamedExt(name), Some((offset, length)), access)
}

/// Copies bytes that the program has just written into the buffer's shadow, which spares a read-back.
fn capture(buffer: &mut Buffer, shadowed: bool, mapping: &Mapping, range: &ByteRange) {
    let is_wanted = shadowed || buffer.shadow().is_some();
    if is_wanted && !mapping.has(GL_MAP_PERSISTENT_BIT) && range.end - range.start <= CAPTURED_BYTES {
        buffer.upload(range.clone(), true, || OpenMappings.mapped_bytes(mapping, range));
    }
}

fn record_flush(model: &Model, id: BufferId, shadowed: bool, offset: GLintptr, length: GLsizeiptr) -> Verdict {
    let _errno = KeptErrno::new();
    model.change_and_publish(id, |buffer, _| {
        let (mapping, range) = buffer.check_flush(id, offset, length)?;
        buffer.flush(range.clone());
        capture(buffer, shadowed, &mapping, &range);
        Ok(range)
    })
}

fn flush(call: &mut Call, buffer: WhichBuffer, offset: GLintptr, length: GLsizeiptr) -> Outcome {
    let id = call.buffer(buffer)?;
    if !call.state().judges_buffers() {
        return call.finish();
    }
    if call.state().strict {
        let (mapping, range) = call.model().judge_buffer(id, |buffer, _| buffer.check_flush(id, offset, length))?;
        hand_over(call, id, &mapping, Some(&range));
        if !mapping.has(GL_MAP_PERSISTENT_BIT) {
            call.note_change(id, range);
        }
    }
    let shadowed = call.state().checks && is_shadowed(buffer);
    record_flush(call.model(), id, shadowed, offset, length)?;
    call.finish()
}

pub fn glFlushMappedBufferRange(call: &mut Call, target: GLenum, offset: GLintptr, length: GLsizeiptr) -> Outcome {
    flush(call, Bound(target), offset, length)
}

pub fn glFlushMappedNamedBufferRange(call: &mut Call, name: GLuint, offset: GLintptr, length: GLsizeiptr) -> Outcome {
    flush(call, Named(name), offset, length)
}

pub fn glFlushMappedNamedBufferRangeEXT(
    call: &mut Call,
    name: GLuint,
    offset: GLintptr,
    length: GLsizeiptr,
) -> Outcome {
    flush(call, NamedExt(name), offset, length)
}

/// `changed` has the runs that the program is known to have written since it last flushed them.
fn record_unmap(model: &Model, id: BufferId, shadowed: bool, changed: &[ByteRange]) -> Verdict {
    let _errno = KeptErrno::new();
    model.change_and_publish(id, move |buffer, _| {
        let mapping = buffer.check_unmap(id)?;
        buffer.unmap();
        if mapping.has(GL_MAP_FLUSH_EXPLICIT_BIT) {
            for run in changed {
                buffer.leave_unflushed(run.clone(), mapping.origin);
            }
        } else if mapping.has(GL_MAP_WRITE_BIT) {
            capture(buffer, shadowed, &mapping, &mapping.range);
        }
        Ok(mapping.range)
    })
}

fn unmap(call: &mut Call, buffer: WhichBuffer) -> Outcome<usize> {
    let id = call.buffer(buffer)?;
    if !call.state().judges_buffers() {
        return call.finish_with_result();
    }
    let mut changed = Runs::new();
    if call.state().strict {
        let mapping = call.model().judge_buffer(id, |buffer, _| buffer.check_unmap(id))?;
        changed = hand_over(call, id, &mapping, None);
        if mapping.has(GL_MAP_PERSISTENT_BIT) {
            end_guard(call, id);
        } else {
            close_guard(call, id);
        }
        if mapping.has(GL_MAP_WRITE_BIT) && !mapping.has(GL_MAP_FLUSH_EXPLICIT_BIT | GL_MAP_PERSISTENT_BIT) {
            call.note_change(id, mapping.range);
        }
    }
    let shadowed = call.state().checks && is_shadowed(buffer);
    record_unmap(call.model(), id, shadowed, &changed)?;
    if call.is_driverless() { Ok(GL_TRUE as usize) } else { call.finish_with_result() }
}

pub fn glUnmapBuffer(call: &mut Call, target: GLenum) -> Outcome<usize> {
    unmap(call, Bound(target))
}

pub fn glUnmapNamedBuffer(call: &mut Call, name: GLuint) -> Outcome<usize> {
    unmap(call, Named(name))
}

pub fn glUnmapNamedBufferEXT(call: &mut Call, name: GLuint) -> Outcome<usize> {
    unmap(call, NamedExt(name))
}
