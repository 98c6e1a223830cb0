//! Giving a buffer its storage.

use crate::gl::buffers::WhichBuffer::{Bound, Named, NamedExt};
use crate::gl::buffers::commands::arguments::{buffer_for, check_memory};
use crate::gl::buffers::commands::weighing::{digest, weigh};
use crate::gl::buffers::{Access, BufferId, Storage, Upload, WhichBuffer};
use crate::gl::errors::require;
use crate::gl::types::*;
use crate::gl::{Call, ErrorCode, Event, LazyLock, Outcome, Rejection, Touched, Unknown, Verdict};
use crate::registry::enums::*;
use crate::registry::{Limit, Profile};
use crate::sys::client::pointer::In;
use crate::sys::lock;

/// An allocation this large may fail unseen, so its outcome is read back.
const MAY_FAIL: u64 = 256 << 20;

/// Many drivers refuse more than this before they read any of it.
const OFTEN_REFUSED: u64 = i32::MAX as u64;

fn allocate_in_host(call: &mut impl Call, id: BufferId, size: u64, data: In<u8>) -> Outcome {
    let model = &*call.model();
    let alignment = model.profile.limit(Limit::MapAlignment).max(64);
    let attempt =
        || model.group.host.as_ref().is_none_or(|host| lock(host).allocate(id.serial(), size, alignment, data.bytes()));
    if !attempt() {
        model.free_deleted_buffers();
        require(attempt(), Rejection::Unrelated(ErrorCode::OutOfMemory))?;
    }
    Ok(())
}

fn allocate(
    call: &mut impl Call,
    buffer: WhichBuffer,
    data: In<u8>,
    storage: impl FnOnce(&Profile) -> Verdict<Storage>,
) -> Outcome {
    let (id, storage) = (buffer_for(call, buffer)?, storage(call.profile())?);
    let model = &*call.model();
    model.storage_of(id, &mut LazyLock::new(&model.group))?.0.check_mutable(id)?;
    if matches!(buffer, Bound(GL_EXTERNAL_VIRTUAL_MEMORY_BUFFER_AMD)) {
        call.objects().make_volatile(id);
        return Err(Rejection::Unknown(Unknown::PinnedMemory).into());
    }
    if storage.size <= OFTEN_REFUSED {
        check_memory(call, "the data", Access::Read, data.address() as u64, storage.size)?;
    }
    if call.is_driverless() {
        allocate_in_host(call, id, storage.size, data)?;
    }
    call.ending_storage(id);
    let (given, digest) = (if data.is_null() { 0..0 } else { 0..storage.size }, digest(call, data));
    weigh(call, Upload { id, bytes: given.clone(), digest, storage: Some(storage), may_wait: false });
    let origin = call.origin();
    let is_shadowed = call.model().checks && buffer.is_shadowed() && !data.is_null();
    let follows_contents = call.model().follows_contents;
    let mut objects = call.objects();
    objects.set_storage(id, Some(storage));
    if follows_contents {
        objects.change_and_publish(id, |buffer| {
            buffer.sized = origin;
            buffer.was_sized_empty = data.is_null();
            buffer.was_invalidated = false;
            if is_shadowed {
                buffer.start_shadow();
            }
            if !data.is_null() {
                buffer.upload(given.clone(), data.bytes());
                buffer.keep_digest(given, digest);
            }
            0..u64::MAX
        });
    }
    drop(objects);
    call.changing(id, 0..u64::MAX);
    call.note(Event::Allocated(id, storage));
    if storage.size < MAY_FAIL {
        return call.finish();
    }
    call.forward();
    call.may_fail_unseen();
    call.read_back(vec![Touched::Buffer(id)]);
    Ok(())
}

pub fn glBufferData(call: &mut impl Call, target: GLenum, size: GLsizeiptr, data: In<u8>, usage: GLenum) -> Outcome {
    allocate(call, Bound(target), data, |profile| profile.mutable_storage(size, usage))
}

pub fn glNamedBufferData(call: &mut impl Call, name: GLuint, size: GLsizeiptr, data: In<u8>, usage: GLenum) -> Outcome {
    allocate(call, Named(name), data, |profile| profile.mutable_storage(size, usage))
}

pub fn glNamedBufferDataEXT(
    call: &mut impl Call,
    name: GLuint,
    size: GLsizeiptr,
    data: In<u8>,
    usage: GLenum,
) -> Outcome {
    allocate(call, NamedExt(name), data, |profile| profile.mutable_storage(size, usage))
}

pub fn glBufferStorage(
    call: &mut impl Call,
    target: GLenum,
    size: GLsizeiptr,
    data: In<u8>,
    flags: GLbitfield,
) -> Outcome {
    allocate(call, Bound(target), data, |profile| profile.immutable_storage(size, flags))
}

pub fn glNamedBufferStorage(
    call: &mut impl Call,
    name: GLuint,
    size: GLsizeiptr,
    data: In<u8>,
    flags: GLbitfield,
) -> Outcome {
    allocate(call, Named(name), data, |profile| profile.immutable_storage(size, flags))
}

pub fn glNamedBufferStorageEXT(
    call: &mut impl Call,
    name: GLuint,
    size: GLsizeiptr,
    data: In<u8>,
    flags: GLbitfield,
) -> Outcome {
    allocate(call, NamedExt(name), data, |profile| profile.immutable_storage(size, flags))
}
