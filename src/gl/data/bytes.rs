//! Uploading, downloading, copying, clearing and invalidating a buffer's bytes.

use super::is_shadowed;
use crate::checks::Reader;
use crate::checks::advice::Upload;
use crate::checks::client::Access;
use crate::gl::mapping;
use crate::gl::prelude::*;
use crate::sys::KeptErrno;
use crate::sys::client::pages;
use WhichBuffer::{Bound, Named, NamedExt};

/// Validates a call on a range, and in `strict` mode checks that shader writes to it are visible.
fn touch(call: &mut Call, id: BufferId, extent: Extent, how: RangeUse) -> Outcome<ByteRange> {
    let (range, has_shader_writes) = call.model().check_range(id, extent, how)?;
    if has_shader_writes {
        call.inspect(|inspection| inspection.check_barrier(id, Strided::solid(&range), Reader::Update))?;
    }
    Ok(range)
}

fn upload(call: &mut Call, buffer: WhichBuffer, offset: GLintptr, size: GLsizeiptr, data: In<u8>) -> Outcome {
    let id = call.buffer(buffer)?;
    if !call.state().judges_buffers() {
        return call.finish();
    }
    let range = touch(call, id, Some((offset, size)), RangeUse::Upload)?;
    call.check_memory("the data", Access::Read, data.address() as u64, size as u64)?;
    call.note_change(id, range.clone());
    let shadowed = call.state().checks && is_shadowed(buffer);
    if !data.is_null() {
        let digest = call.digest(data, size as u64);
        let upload = || Upload { id, bytes: range.clone(), digest, storage: None, may_wait: true };
        call.weigh(upload, |call| call.model().upload(id, offset, size, shadowed, || data.bytes(size as u64)))?;
        if let (Some(host), Some(bytes)) = (call.host(), data.bytes(size as u64)) {
            host.write(id, offset as u64, bytes);
        }
    }
    call.finish()
}

pub fn glBufferSubData(call: &mut Call, target: GLenum, offset: GLintptr, size: GLsizeiptr, data: In<u8>) -> Outcome {
    upload(call, Bound(target), offset, size, data)
}

/// Valid or not, an upload changes nothing that `fast` mode follows.
#[inline(always)]
pub fn glBufferSubData_fast(
    fast: &mut FastPath,
    value: GLenum,
    offset: GLintptr,
    size: GLsizeiptr,
    data: In<u8>,
) -> Next {
    with_target!(value, |target| {
        let ContextState { checks, model, .. } = fast.state();
        if *checks
            && !record_upload(
                model,
                model.bound[target as usize],
                is_shadowed(Bound(target.value())),
                offset,
                size,
                data,
            )
        {
            return slow();
        }
        fast.flush(target);
        Next::Driver
    })
}

/// Returns false, with nothing changed, for an upload that needs the handler.
#[inline(never)]
fn record_upload(
    model: &Model,
    id: BufferId,
    shadowed: bool,
    offset: GLintptr,
    size: GLsizeiptr,
    data: In<u8>,
) -> bool {
    if id == BufferId::NONE || offset < 0 || !pages::is_small_and_known(data.address(), size as usize) {
        return false;
    }
    let bytes = offset as u64..offset as u64 + size as u64;
    let changes_nothing = |facts: &Facts| facts.has(Trait::TakesUploads) && facts.covers(&bytes);
    if !shadowed && model.group.facts.get(id).is_some_and(changes_nothing) {
        return true;
    }
    let _errno = KeptErrno::new();
    model.upload(id, offset, size, shadowed, || data.bytes(size as u64)).is_ok()
}

pub fn glNamedBufferSubData(
    call: &mut Call,
    name: GLuint,
    offset: GLintptr,
    size: GLsizeiptr,
    data: In<u8>,
) -> Outcome {
    upload(call, Named(name), offset, size, data)
}

#[inline(always)]
pub fn glNamedBufferSubData_fast(
    fast: &mut FastPath,
    name: GLuint,
    offset: GLintptr,
    size: GLsizeiptr,
    data: In<u8>,
) -> Next {
    let ContextState { checks, model, .. } = fast.state();
    if *checks && !record_upload(model, or_slow!(model.cached(name)), false, offset, size, data) {
        return slow();
    }
    Next::Driver
}

pub fn glNamedBufferSubDataEXT(
    call: &mut Call,
    name: GLuint,
    offset: GLintptr,
    size: GLsizeiptr,
    data: In<u8>,
) -> Outcome {
    upload(call, NamedExt(name), offset, size, data)
}

fn download(call: &mut Call, buffer: WhichBuffer, offset: GLintptr, size: GLsizeiptr, data: Out<u8>) -> Outcome {
    let id = call.buffer(buffer)?;
    let range = touch(call, id, Some((offset, size)), RangeUse::Download)?;
    call.check_memory("the result", Access::Write, data.address() as u64, size as u64)?;
    call.finish_all();
    call.objects().mark_used(id);
    call.end_round();
    if let Some(bytes) = call.host().and_then(|host| host.read(id, &range)) {
        data.fill(&bytes);
    }
    call.finish()
}

pub fn glGetBufferSubData(
    call: &mut Call,
    target: GLenum,
    offset: GLintptr,
    size: GLsizeiptr,
    data: Out<u8>,
) -> Outcome {
    download(call, Bound(target), offset, size, data)
}

pub fn glGetNamedBufferSubData(
    call: &mut Call,
    name: GLuint,
    offset: GLintptr,
    size: GLsizeiptr,
    data: Out<u8>,
) -> Outcome {
    download(call, Named(name), offset, size, data)
}

pub fn glGetNamedBufferSubDataEXT(
    call: &mut Call,
    name: GLuint,
    offset: GLintptr,
    size: GLsizeiptr,
    data: Out<u8>,
) -> Outcome {
    download(call, NamedExt(name), offset, size, data)
}

fn copy(
    call: &mut Call,
    source: WhichBuffer,
    destination: WhichBuffer,
    from: GLintptr,
    to: GLintptr,
    size: GLsizeiptr,
) -> Outcome {
    let (source, destination) = (call.buffer(source)?, call.buffer(destination)?);
    let [from, to] = call.objects().check_copy([(source, from), (destination, to)], size)?;
    call.inspect(|inspection| inspection.copy((source, &from), (destination, &to)))?;
    call.objects().copy(source, &from, destination, &to);
    call.note_change(destination, to.clone());
    if let Some(host) = call.host() {
        host.copy(source, &from, destination, &to);
    }
    call.finish()
}

pub fn glCopyBufferSubData(
    call: &mut Call,
    source: GLenum,
    destination: GLenum,
    from: GLintptr,
    to: GLintptr,
    size: GLsizeiptr,
) -> Outcome {
    copy(call, Bound(source), Bound(destination), from, to, size)
}

pub fn glCopyNamedBufferSubData(
    call: &mut Call,
    source: GLuint,
    destination: GLuint,
    from: GLintptr,
    to: GLintptr,
    size: GLsizeiptr,
) -> Outcome {
    copy(call, Named(source), Named(destination), from, to, size)
}

pub fn glNamedCopyBufferSubDataEXT(
    call: &mut Call,
    source: GLuint,
    destination: GLuint,
    from: GLintptr,
    to: GLintptr,
    size: GLsizeiptr,
) -> Outcome {
    copy(call, NamedExt(source), NamedExt(destination), from, to, size)
}

/// `format` and `kind` describe `data`.
fn clear(
    call: &mut Call,
    buffer: WhichBuffer,
    extent: Extent,
    [internal, format, kind]: [GLenum; 3],
    data: In<u8>,
) -> Outcome {
    let id = call.buffer_or(buffer, ErrorCode::Value)?;
    let range = touch(call, id, extent, RangeUse::Replace)?;
    let texel = call.profile().texel_format(internal)?;
    if PixelFormat::new(format, kind).is_none() {
        call.profile().allow_for_vendor(format)?;
        call.profile().allow_for_vendor(kind)?;
    }
    let source = texel.check_source(format, kind)?;
    require_aligned("offset", range.start as i64, texel.width())?;
    require_aligned("size", (range.end - range.start) as i64, texel.width())?;
    call.check_memory("the value", Access::Read, data.address() as u64, source.width())?;
    if !range.is_empty()
        && let Some(host) = call.host()
    {
        let value = data.bytes(source.width()).map(|pixel| texel.convert(&source, pixel));
        host.fill(id, &range, &value.unwrap_or(vec![0]));
    }
    mapping::detach_guard(call, id);
    call.note_change(id, range.clone());
    call.objects().change(id, |buffer| buffer.write(range));
    call.finish()
}

pub fn glClearBufferData(
    call: &mut Call,
    target: GLenum,
    internal: GLenum,
    format: GLenum,
    kind: GLenum,
    data: In<u8>,
) -> Outcome {
    clear(call, Bound(target), None, [internal, format, kind], data)
}

pub fn glClearNamedBufferData(
    call: &mut Call,
    name: GLuint,
    internal: GLenum,
    format: GLenum,
    kind: GLenum,
    data: In<u8>,
) -> Outcome {
    clear(call, Named(name), None, [internal, format, kind], data)
}

pub fn glClearNamedBufferDataEXT(
    call: &mut Call,
    name: GLuint,
    internal: GLenum,
    format: GLenum,
    kind: GLenum,
    data: In<u8>,
) -> Outcome {
    clear(call, NamedExt(name), None, [internal, format, kind], data)
}

pub fn glClearBufferSubData(
    call: &mut Call,
    target: GLenum,
    internal: GLenum,
    offset: GLintptr,
    size: GLsizeiptr,
    format: GLenum,
    kind: GLenum,
    data: In<u8>,
) -> Outcome {
    clear(call, Bound(target), Some((offset, size)), [internal, format, kind], data)
}

pub fn glClearNamedBufferSubData(
    call: &mut Call,
    name: GLuint,
    internal: GLenum,
    offset: GLintptr,
    size: GLsizeiptr,
    format: GLenum,
    kind: GLenum,
    data: In<u8>,
) -> Outcome {
    clear(call, Named(name), Some((offset, size)), [internal, format, kind], data)
}

pub fn glClearNamedBufferSubDataEXT(
    call: &mut Call,
    name: GLuint,
    internal: GLenum,
    offset: GLintptr,
    size: GLsizeiptr,
    format: GLenum,
    kind: GLenum,
    data: In<u8>,
) -> Outcome {
    clear(call, NamedExt(name), Some((offset, size)), [internal, format, kind], data)
}

fn invalidate(call: &mut Call, name: GLuint, extent: Extent) -> Outcome {
    let id = call.objects().existing(name, ErrorCode::Value)?;
    let (range, _) = call.model().check_range(id, extent, RangeUse::Replace)?;
    let mut objects = call.objects();
    // Invalidating all of a buffer orphans it.
    if objects
        .get(id)
        .is_some_and(|buffer| Some(range.end - range.start) == buffer.size() && buffer.mapping().is_none())
    {
        objects.settle(id);
    }
    objects.change(id, |buffer| buffer.discard(range));
    drop(objects);
    call.finish()
}

pub fn glInvalidateBufferData(call: &mut Call, name: GLuint) -> Outcome {
    invalidate(call, name, None)
}

pub fn glInvalidateBufferSubData(call: &mut Call, name: GLuint, offset: GLintptr, length: GLsizeiptr) -> Outcome {
    invalidate(call, name, Some((offset, length)))
}
