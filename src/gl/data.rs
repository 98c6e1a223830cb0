//! A buffer's storage and bytes: allocating, uploading, downloading, copying, clearing and invalidating.

use super::mapping;
use super::prelude::*;
use crate::checks::Reader;
use crate::checks::advice::Upload;
use crate::checks::client::Access;
use crate::report::{self, Large};
use crate::sys::KeptErrno;
use crate::sys::client::pages;
use WhichBuffer::{Bound, Named, NamedExt};

/// An allocation this large may fail unseen, so its outcome is read back.
const MAY_FAIL: u64 = 256 << 20;

/// Many drivers refuse more than this before they read any of it.
const OFTEN_REFUSED: u64 = i32::MAX as u64;

/// Whether an upload through this target is worth a copy for the checks of indices and indirect commands.
#[inline(always)]
pub(super) fn is_shadowed(buffer: WhichBuffer) -> bool {
    matches!(buffer, Bound(GL_ELEMENT_ARRAY_BUFFER | GL_DRAW_INDIRECT_BUFFER))
}

fn allocate_in_host(call: &mut Call, id: BufferId, size: u64, data: In<u8>) -> Outcome {
    let alignment = call.profile().limit(Limit::MapAlignment).max(64);
    let attempt =
        |call: &mut Call| call.host().is_none_or(|mut host| host.allocate(id, size, alignment, || data.bytes(size)));
    if !attempt(call) {
        call.sweep();
        require(attempt(call), Rejection::Unrelated(ErrorCode::OutOfMemory))?;
    }
    Ok(())
}

/// Gives the model an allocation that `origin` makes. With `notes_change`, other contexts must bind the buffer anew.
#[inline(always)]
fn record(
    model: &Model,
    id: BufferId,
    storage: Storage,
    (data, is_shadowed): (In<u8>, bool),
    origin: Origin,
    notes_change: bool,
) -> Verdict {
    model.reallocate(
        id,
        storage,
        #[inline(always)]
        |object| {
            object.sized = origin;
            if notes_change {
                object.note_change(0..u64::MAX, origin, model.number);
            }
            if !data.is_null() {
                object.upload(0..storage.size, is_shadowed, || data.bytes(storage.size));
            }
            model.group.publish_if_used(id, object);
        },
    )
}

#[inline(always)]
fn replace_storage(call: &mut Call, id: BufferId, storage: Storage, data: In<u8>, is_shadowed: bool) {
    let origin = call.origin();
    let &mut ContextState { checks, strict, ref model, .. } = call.state();
    if record(model, id, storage, (data, checks && is_shadowed), origin, strict && model.epochs.is_shared()).is_ok()
        && report::is_large(storage.size)
        && let Some((label, created)) =
            model.with_buffer(id, |object| (object.label().unwrap_or("").into(), object.created))
    {
        let (key, name, bytes) = (call.key(id), id.name(), storage.size);
        report::list_large(Large { key, name, label, bytes, origin: created.or(origin) });
    }
}

fn allocate(
    call: &mut Call,
    buffer: WhichBuffer,
    data: In<u8>,
    storage: impl FnOnce(&Profile) -> Verdict<Storage>,
) -> Outcome {
    let (id, storage) = (call.buffer(buffer)?, storage(call.profile())?);
    call.model().check_mutable(id)?;
    if matches!(buffer, Bound(GL_EXTERNAL_VIRTUAL_MEMORY_BUFFER_AMD)) {
        call.objects().make_volatile(id);
        return Err(Rejection::Unknown(Unknown::PinnedMemory).into());
    }
    if storage.size <= OFTEN_REFUSED {
        call.check_memory("the data", Access::Read, data.address() as u64, storage.size)?;
    }
    if call.is_driverless() {
        allocate_in_host(call, id, storage.size, data)?;
    }
    mapping::end_guard(call, id);
    let (given, digest) = (if data.is_null() { 0 } else { storage.size }, call.digest(data, storage.size));
    call.weigh(
        || Upload { id, bytes: 0..given, digest, storage: Some(storage), may_wait: false },
        |call| replace_storage(call, id, storage, data, is_shadowed(buffer)),
    );
    if storage.size < MAY_FAIL {
        return call.finish();
    }
    call.forward();
    call.unpredictable();
    call.reconcile(vec![Touched::Buffer(id)], Effect::Known);
    Ok(())
}

pub fn glBufferData(call: &mut Call, target: GLenum, size: GLsizeiptr, data: In<u8>, usage: GLenum) -> Outcome {
    allocate(call, Bound(target), data, |profile| profile.mutable_storage(size, usage))
}

/// Returns false, with nothing changed, for an allocation that needs the handler. `fast` mode, which has no `origin`, follows
/// only the storage.
#[inline(never)]
fn record_allocation(
    model: &Model,
    id: BufferId,
    (size, usage): (GLsizeiptr, GLenum),
    (data, is_shadowed): (In<u8>, bool),
    origin: Origin,
) -> bool {
    let is_usual = |storage: &Storage| storage.size < MAY_FAIL && !report::is_large(storage.size);
    let Some(storage) = model.profile.mutable_storage(size, usage).ok().filter(is_usual) else { return false };
    let _errno = KeptErrno::new();
    if origin.is_none() {
        return model.reallocate(id, storage, |_| ()).is_ok();
    }
    (data.is_null() || pages::are_plainly_readable(data.address(), size as usize))
        && record(model, id, storage, (data, is_shadowed), origin, false).is_ok()
}

#[inline(always)]
fn allocate_traced(path: &mut TracedPath, buffer: WhichBuffer, size: GLsizeiptr, data: In<u8>, usage: GLenum) -> Next {
    let (id, origin) = (or_slow!(path.buffer(buffer)), or_slow!(path.whole_origin()));
    if record_allocation(path.model(), id, (size, usage), (data, is_shadowed(buffer)), origin) {
        Next::Driver
    } else {
        slow()
    }
}

#[inline(always)]
pub fn glBufferData_traced(
    path: &mut TracedPath,
    target: GLenum,
    size: GLsizeiptr,
    data: In<u8>,
    usage: GLenum,
) -> Next {
    if target == GL_EXTERNAL_VIRTUAL_MEMORY_BUFFER_AMD {
        return slow();
    }
    allocate_traced(path, Bound(target), size, data, usage)
}

pub fn glNamedBufferData(call: &mut Call, name: GLuint, size: GLsizeiptr, data: In<u8>, usage: GLenum) -> Outcome {
    allocate(call, Named(name), data, |profile| profile.mutable_storage(size, usage))
}

#[inline(always)]
pub fn glNamedBufferData_traced(
    path: &mut TracedPath,
    name: GLuint,
    size: GLsizeiptr,
    data: In<u8>,
    usage: GLenum,
) -> Next {
    allocate_traced(path, Named(name), size, data, usage)
}

pub fn glNamedBufferDataEXT(call: &mut Call, name: GLuint, size: GLsizeiptr, data: In<u8>, usage: GLenum) -> Outcome {
    allocate(call, NamedExt(name), data, |profile| profile.mutable_storage(size, usage))
}

pub fn glBufferStorage(call: &mut Call, target: GLenum, size: GLsizeiptr, data: In<u8>, flags: GLbitfield) -> Outcome {
    allocate(call, Bound(target), data, |profile| profile.immutable_storage(size, flags))
}

pub fn glNamedBufferStorage(
    call: &mut Call,
    name: GLuint,
    size: GLsizeiptr,
    data: In<u8>,
    flags: GLbitfield,
) -> Outcome {
    allocate(call, Named(name), data, |profile| profile.immutable_storage(size, flags))
}

pub fn glNamedBufferStorageEXT(
    call: &mut Call,
    name: GLuint,
    size: GLsizeiptr,
    data: In<u8>,
    flags: GLbitfield,
) -> Outcome {
    allocate(call, NamedExt(name), data, |profile| profile.immutable_storage(size, flags))
}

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
