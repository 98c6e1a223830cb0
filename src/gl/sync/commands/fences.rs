//! Fences and barriers, from which `strict` mode knows what has finished and what is visible.

use crate::gl::errors::require;
use crate::gl::sync::errors::{BAD_BARRIER, BAD_WAIT_FLAG, WAIT_WITH_FLAGS, WAIT_WITH_TIMEOUT};
use crate::gl::sync::state::waits;
use crate::gl::sync::{Fence, FenceKey};
use crate::gl::types::*;
use crate::gl::{Call, ErrorCode, Outcome, Rejection, Verdict};
use crate::registry::Feature;
use crate::registry::enums::*;
use crate::sys::client::pointer::Out;

/// A driverless context's handles count from here, so that no small number is taken for one.
const FIRST_HANDLE: usize = 1 << 40;

/// The bits that `glMemoryBarrierByRegion` takes.
const REGION_BARRIERS: u32 = GL_ATOMIC_COUNTER_BARRIER_BIT
    | GL_FRAMEBUFFER_BARRIER_BIT
    | GL_SHADER_IMAGE_ACCESS_BARRIER_BIT
    | GL_SHADER_STORAGE_BARRIER_BIT
    | GL_TEXTURE_FETCH_BARRIER_BIT
    | GL_UNIFORM_BARRIER_BIT;

pub fn key(call: &mut impl Call, sync: GLsync) -> FenceKey {
    FenceKey::gl(&call.model().group, sync as usize)
}

/// The fence behind a handle, looked up before any wait, since another thread may delete it meanwhile. Without a
/// driver, it must be one that was made.
fn find(call: &mut impl Call, sync: GLsync) -> Verdict<Fence> {
    call.may_fail_unseen();
    let fence = waits::find(key(call, sync));
    require(fence.is_some() || !call.is_driverless(), Rejection::Unrelated(ErrorCode::Value))?;
    Ok(fence.unwrap_or_default())
}

pub fn glFlush(call: &mut impl Call) -> Outcome {
    call.finish()
}

pub fn glFinish(call: &mut impl Call) -> Outcome {
    call.finish_all();
    call.end_round();
    call.finish()
}

/// Which fence of these older extensions finished is not followed, so all count as finished.
pub fn glFinishFenceNV(call: &mut impl Call, _: GLuint) -> Outcome {
    call.may_fail_unseen();
    glFinish(call)
}

pub fn glFenceSync(call: &mut impl Call, condition: GLenum, flags: GLbitfield) -> Outcome<usize> {
    require(condition == GL_SYNC_GPU_COMMANDS_COMPLETE, Rejection::Unrelated(ErrorCode::Enum))?;
    require(flags == 0, Rejection::Unrelated(ErrorCode::Value))?;
    let fence = call.model().fence();
    let sync = if call.is_driverless() { FIRST_HANDLE + call.model().now().tick as usize } else { call.forward() };
    waits::insert(key(call, sync as GLsync), fence);
    Ok(sync)
}

pub fn glWaitSync(call: &mut impl Call, sync: GLsync, flags: GLbitfield, timeout: GLuint64) -> Outcome {
    let fence = find(call, sync)?;
    require(flags == 0, WAIT_WITH_FLAGS)?;
    require(timeout == u64::MAX, WAIT_WITH_TIMEOUT)?;
    call.awaiting_on_server(fence);
    call.finish()
}

pub fn glClientWaitSync(call: &mut impl Call, sync: GLsync, flags: GLbitfield, _: GLuint64) -> Outcome<usize> {
    call.fails_with(GL_WAIT_FAILED);
    let fence = find(call, sync)?;
    require(flags & !GL_SYNC_FLUSH_COMMANDS_BIT == 0, BAD_WAIT_FLAG)?;
    let status = if call.is_driverless() { GL_ALREADY_SIGNALED } else { call.forward() as u32 };
    if matches!(status, GL_ALREADY_SIGNALED | GL_CONDITION_SATISFIED) {
        call.fence_reached(&fence);
        call.end_round();
    }
    Ok(status as usize)
}

/// What a driverless context's fences are.
fn parameter(query: GLenum) -> Verdict<GLenum> {
    match query {
        GL_OBJECT_TYPE => Ok(GL_SYNC_FENCE),
        GL_SYNC_STATUS => Ok(GL_SIGNALED),
        GL_SYNC_CONDITION => Ok(GL_SYNC_GPU_COMMANDS_COMPLETE),
        GL_SYNC_FLAGS => Ok(0),
        _ => Err(Rejection::Unrelated(ErrorCode::Enum)),
    }
}

pub fn glGetSynciv(
    call: &mut impl Call,
    sync: GLsync,
    query: GLenum,
    room: GLsizei,
    length: Out<GLsizei>,
    values: Out<GLint>,
) -> Outcome {
    let fence = find(call, sync)?;
    call.forward();
    if call.is_driverless() {
        let value = parameter(query)?;
        require(room >= 0, Rejection::Unrelated(ErrorCode::Value))?;
        length.set(0, room.min(1));
        if room > 0 {
            values.set(0, value as GLint);
        }
    }
    let is_signalled = query == GL_SYNC_STATUS && room > 0 && values.get(0) == Some(GL_SIGNALED as GLint);
    if is_signalled && fence.is_known() {
        call.fence_reached(&fence);
    }
    Ok(())
}

pub fn glDeleteSync(call: &mut impl Call, sync: GLsync) -> Outcome {
    // The driver may give another thread the same handle as soon as it has the call.
    let existed = waits::remove(key(call, sync)).is_some();
    require(existed || sync.is_null() || !call.is_driverless(), Rejection::Unrelated(ErrorCode::Value))?;
    call.may_fail_unseen();
    call.finish()
}

/// `known` are the bits that the call takes. Mesa ignores any others, and a vendor may have its own.
fn barrier(call: &mut impl Call, bits: GLbitfield, known: GLbitfield) -> Outcome {
    let is_valid = bits == GL_ALL_BARRIER_BITS || bits & !known == 0 || !call.is_driverless();
    require(is_valid, BAD_BARRIER)?;
    call.placing_barrier(bits);
    let tick = call.model().now().tick;
    for (bit, barrier) in call.model().barriers.iter_mut().enumerate() {
        if bits >> bit & 1 != 0 {
            *barrier = tick;
        }
    }
    call.may_fail_unseen();
    call.finish()
}

pub fn glMemoryBarrier(call: &mut impl Call, bits: GLbitfield) -> Outcome {
    let mut known = REGION_BARRIERS
        | GL_VERTEX_ATTRIB_ARRAY_BARRIER_BIT
        | GL_ELEMENT_ARRAY_BARRIER_BIT
        | GL_COMMAND_BARRIER_BIT
        | GL_PIXEL_BUFFER_BARRIER_BIT
        | GL_TEXTURE_UPDATE_BARRIER_BIT
        | GL_BUFFER_UPDATE_BARRIER_BIT
        | GL_TRANSFORM_FEEDBACK_BARRIER_BIT;
    if call.profile().has(Feature::BufferStorage) {
        known |= GL_CLIENT_MAPPED_BUFFER_BARRIER_BIT;
    }
    if call.profile().has(Feature::QueryBuffers) {
        known |= GL_QUERY_BUFFER_BARRIER_BIT;
    }
    barrier(call, bits, known)
}

pub fn glMemoryBarrierByRegion(call: &mut impl Call, bits: GLbitfield) -> Outcome {
    barrier(call, bits, REGION_BARRIERS)
}
