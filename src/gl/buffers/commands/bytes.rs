//! Downloading, copying, clearing and invalidating a buffer's bytes.

use crate::gl::buffers::WhichBuffer::{Bound, Named, NamedExt};
use crate::gl::buffers::commands::arguments::{buffer_for, buffer_or, check_memory};
use crate::gl::buffers::{Access, BufferId, Extent, RangeUse, WhichBuffer};
use crate::gl::errors::require_aligned;
use crate::gl::inspection::inspect;
use crate::gl::textures::PixelFormat;
use crate::gl::types::*;
use crate::gl::{Call, ErrorCode, LazyLock, Outcome};
use crate::sys::bytes::ByteRange;
use crate::sys::client::pages;
use crate::sys::client::pointer::Out;

fn valid_range(call: &mut impl Call, id: BufferId, extent: Extent, how: RangeUse) -> Outcome<ByteRange> {
    let model = &*call.model();
    Ok(model.check_range(id, extent, how, &mut LazyLock::new(&model.group))?)
}

fn download(call: &mut impl Call, buffer: WhichBuffer, offset: GLintptr, size: GLsizeiptr, data: Out<u8>) -> Outcome {
    let id = buffer_for(call, buffer)?;
    let range = valid_range(call, id, Some((offset, size)), RangeUse::Download)?;
    call.accessing(id, &range)?;
    check_memory(call, "the result", Access::Write, data.address() as u64, size as u64)?;
    call.finish_all();
    call.objects().mark_used(id);
    call.end_round();
    if let Some(bytes) = call.host().and_then(|host| host.read(id.serial(), &range)) {
        data.fill(&bytes);
    }
    call.finish()
}

pub fn glGetBufferSubData(
    call: &mut impl Call,
    target: GLenum,
    offset: GLintptr,
    size: GLsizeiptr,
    data: Out<u8>,
) -> Outcome {
    download(call, Bound(target), offset, size, data)
}

pub fn glGetNamedBufferSubData(
    call: &mut impl Call,
    name: GLuint,
    offset: GLintptr,
    size: GLsizeiptr,
    data: Out<u8>,
) -> Outcome {
    download(call, Named(name), offset, size, data)
}

pub fn glGetNamedBufferSubDataEXT(
    call: &mut impl Call,
    name: GLuint,
    offset: GLintptr,
    size: GLsizeiptr,
    data: Out<u8>,
) -> Outcome {
    download(call, NamedExt(name), offset, size, data)
}

fn copy(
    call: &mut impl Call,
    source: WhichBuffer,
    destination: WhichBuffer,
    from: GLintptr,
    to: GLintptr,
    size: GLsizeiptr,
) -> Outcome {
    let (source, destination) = (buffer_for(call, source)?, buffer_for(call, destination)?);
    let [from, to] = call.objects().check_copy([(source, from), (destination, to)], size)?;
    inspect(call, |inspection| inspection.copy((source, &from), (destination, &to)))?;
    call.objects().copy(source, &from, destination, &to);
    call.changing(destination, to.clone());
    if let Some(host) = call.host() {
        host.copy(source.serial(), &from, destination.serial(), &to);
    }
    call.finish()
}

pub fn glCopyBufferSubData(
    call: &mut impl Call,
    source: GLenum,
    destination: GLenum,
    from: GLintptr,
    to: GLintptr,
    size: GLsizeiptr,
) -> Outcome {
    copy(call, Bound(source), Bound(destination), from, to, size)
}

pub fn glCopyNamedBufferSubData(
    call: &mut impl Call,
    source: GLuint,
    destination: GLuint,
    from: GLintptr,
    to: GLintptr,
    size: GLsizeiptr,
) -> Outcome {
    copy(call, Named(source), Named(destination), from, to, size)
}

pub fn glNamedCopyBufferSubDataEXT(
    call: &mut impl Call,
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
    call: &mut impl Call,
    buffer: WhichBuffer,
    extent: Extent,
    [internal, format, kind]: [GLenum; 3],
    data: Pointer,
) -> Outcome {
    let id = buffer_or(call, buffer, ErrorCode::Value)?;
    let range = valid_range(call, id, extent, RangeUse::Replace)?;
    let texel = call.profile().texel_format(internal)?;
    if PixelFormat::new(format, kind).is_none() {
        call.profile().allow_for_vendor(format)?;
        call.profile().allow_for_vendor(kind)?;
    }
    let source = texel.check_source(format, kind)?;
    require_aligned("offset", range.start as i64, texel.width())?;
    require_aligned("size", (range.end - range.start) as i64, texel.width())?;
    call.accessing(id, &range)?;
    check_memory(call, "the value", Access::Read, data, source.width())?;
    if !range.is_empty()
        && let Some(host) = call.host()
    {
        let value = pages::with_bytes(data, source.width(), |pixel| texel.convert(&source, pixel));
        host.fill(id.serial(), &range, &value.unwrap_or(vec![0]));
    }
    call.gpu_will_write(id);
    call.changing(id, range.clone());
    call.objects().change(id, |buffer| buffer.write(range));
    call.finish()
}

pub fn glClearBufferData(
    call: &mut impl Call,
    target: GLenum,
    internal: GLenum,
    format: GLenum,
    kind: GLenum,
    data: Pointer,
) -> Outcome {
    clear(call, Bound(target), None, [internal, format, kind], data)
}

pub fn glClearNamedBufferData(
    call: &mut impl Call,
    name: GLuint,
    internal: GLenum,
    format: GLenum,
    kind: GLenum,
    data: Pointer,
) -> Outcome {
    clear(call, Named(name), None, [internal, format, kind], data)
}

pub fn glClearNamedBufferDataEXT(
    call: &mut impl Call,
    name: GLuint,
    internal: GLenum,
    format: GLenum,
    kind: GLenum,
    data: Pointer,
) -> Outcome {
    clear(call, NamedExt(name), None, [internal, format, kind], data)
}

pub fn glClearBufferSubData(
    call: &mut impl Call,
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
    call: &mut impl Call,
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
    call: &mut impl Call,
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

fn invalidate(call: &mut impl Call, name: GLuint, extent: Extent) -> Outcome {
    let id = call.objects().names.existing(name, ErrorCode::Value)?;
    let range = valid_range(call, id, extent, RangeUse::Replace)?;
    let mut objects = call.objects();
    // Invalidating all of a buffer orphans it.
    if objects
        .get(id)
        .is_some_and(|buffer| Some(range.end - range.start) == buffer.size() && buffer.mapping().is_none())
    {
        objects.mark_idle(id);
    }
    objects.change(id, |buffer| buffer.invalidate(range));
    drop(objects);
    call.finish()
}

pub fn glInvalidateBufferData(call: &mut impl Call, name: GLuint) -> Outcome {
    invalidate(call, name, None)
}

pub fn glInvalidateBufferSubData(call: &mut impl Call, name: GLuint, offset: GLintptr, length: GLsizeiptr) -> Outcome {
    invalidate(call, name, Some((offset, length)))
}
