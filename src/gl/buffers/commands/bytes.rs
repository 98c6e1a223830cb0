//! Uploading, downloading, copying, clearing and invalidating a buffer's bytes.

use crate::entry::call::WhichBuffer::{Bound, Named, NamedExt};
use crate::entry::call::{Call, Outcome, WhichBuffer};
use crate::gl::buffers::{Access, BufferId, Extent, RangeUse, Upload};
use crate::gl::errors::require_aligned;
use crate::gl::textures::PixelFormat;
use crate::gl::types::*;
use crate::gl::{ErrorCode, Reader};
use crate::registry::enums::*;
use crate::strict::mappings::hooks::detach_guard;
use crate::sys::bytes::{ByteRange, Strided};
use crate::sys::client::pages;
use crate::sys::client::pointer::{In, Out};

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
        call.weigh(upload, |call| call.model().upload(id, offset, size, shadowed, || data.bytes()))?;
        if let (Some(host), Some(bytes)) = (call.host(), data.bytes()) {
            host.write(id.serial(), offset as u64, bytes);
        }
    }
    call.finish()
}

pub fn glBufferSubData(call: &mut Call, target: GLenum, offset: GLintptr, size: GLsizeiptr, data: In<u8>) -> Outcome {
    upload(call, Bound(target), offset, size, data)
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
    if let Some(bytes) = call.host().and_then(|host| host.read(id.serial(), &range)) {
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
        host.copy(source.serial(), &from, destination.serial(), &to);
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
    data: Pointer,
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
    call.check_memory("the value", Access::Read, data, source.width())?;
    if !range.is_empty()
        && let Some(host) = call.host()
    {
        let value = pages::with_bytes(data, source.width(), |pixel| texel.convert(&source, pixel));
        host.fill(id.serial(), &range, &value.unwrap_or(vec![0]));
    }
    detach_guard(call, id);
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
    data: Pointer,
) -> Outcome {
    clear(call, Bound(target), None, [internal, format, kind], data)
}

pub fn glClearNamedBufferData(
    call: &mut Call,
    name: GLuint,
    internal: GLenum,
    format: GLenum,
    kind: GLenum,
    data: Pointer,
) -> Outcome {
    clear(call, Named(name), None, [internal, format, kind], data)
}

pub fn glClearNamedBufferDataEXT(
    call: &mut Call,
    name: GLuint,
    internal: GLenum,
    format: GLenum,
    kind: GLenum,
    data: Pointer,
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
    data: Pointer,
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
    data: Pointer,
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
    data: Pointer,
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

/// Whether an upload through this target is worth a copy for the checks of indices and indirect commands.
pub fn is_shadowed(buffer: WhichBuffer) -> bool {
    matches!(buffer, Bound(GL_ELEMENT_ARRAY_BUFFER | GL_DRAW_INDIRECT_BUFFER))
}
