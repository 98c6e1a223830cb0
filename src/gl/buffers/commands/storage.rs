//! Giving a buffer its storage.

use crate::entry::call::WhichBuffer::{Bound, Named, NamedExt};
use crate::entry::call::{Call, Outcome, WhichBuffer};
use crate::entry::context::ContextState;
use crate::entry::read_back::Effect;
use crate::entry::touched::Touched;
use crate::gl::buffers::commands::bytes::is_shadowed;
use crate::gl::buffers::{Access, BufferId, Storage, Upload};
use crate::gl::context::Model;
use crate::gl::errors::require;
use crate::gl::objects::Origin;
use crate::gl::types::*;
use crate::gl::{ErrorCode, Rejection, Unknown, Verdict};
use crate::registry::enums::*;
use crate::registry::{Limit, Profile};
use crate::report::{self, Large};
use crate::strict::mappings::hooks::end_guard;
use crate::sys::client::pointer::In;

/// An allocation this large may fail unseen, so its outcome is read back.
const MAY_FAIL: u64 = 256 << 20;

/// Many drivers refuse more than this before they read any of it.
const OFTEN_REFUSED: u64 = i32::MAX as u64;

fn allocate_in_host(call: &mut Call, id: BufferId, size: u64, data: In<u8>) -> Outcome {
    let alignment = call.profile().limit(Limit::MapAlignment).max(64);
    let attempt = |call: &mut Call| {
        call.host().is_none_or(|mut host| host.allocate(id.serial(), size, alignment, || data.bytes()))
    };
    if !attempt(call) {
        call.sweep();
        require(attempt(call), Rejection::Unrelated(ErrorCode::OutOfMemory))?;
    }
    Ok(())
}

/// Gives the model an allocation that `origin` makes. With `notes_change`, other contexts must bind the buffer anew.
fn record(
    model: &Model,
    id: BufferId,
    storage: Storage,
    (data, is_shadowed): (In<u8>, bool),
    origin: Origin,
    notes_change: bool,
) -> Verdict {
    model.reallocate(id, storage, |object| {
        object.sized = origin;
        if notes_change {
            object.note_change(0..u64::MAX, origin, model.number);
        }
        if !data.is_null() {
            object.upload(0..storage.size, is_shadowed, || data.bytes());
        }
        model.group.publish_if_used(id, object);
    })
}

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
    end_guard(call, id);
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

pub fn glNamedBufferData(call: &mut Call, name: GLuint, size: GLsizeiptr, data: In<u8>, usage: GLenum) -> Outcome {
    allocate(call, Named(name), data, |profile| profile.mutable_storage(size, usage))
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
