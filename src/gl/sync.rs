//! Fences and barriers, from which `strict` mode knows what has finished and what is visible.

use super::prelude::*;

use crate::runtime::waits::{self, Fence, FenceKey};

fn key(call: &Call, sync: GLsync) -> FenceKey {
    FenceKey::gl(&call.context.group, sync as usize)
}

/// The fence behind a handle, looked up before any wait, since another thread may delete it meanwhile. Without a
/// driver, it must be one that was made.
fn find(call: &mut Call, sync: GLsync) -> Verdict<Fence> {
    call.unpredictable();
    let fence = waits::find(key(call, sync));
    require(fence.is_some() || !call.is_driverless(), Rejection::Unrelated(ErrorCode::Value))?;
    Ok(fence.unwrap_or_default())
}

pub fn glFlush(call: &mut Call) -> Outcome {
    call.finish()
}

pub fn glFinish(call: &mut Call) -> Outcome {
    call.finish_all();
    call.end_round();
    call.finish()
}

/// Which fence of these older extensions finished is not followed, so all count as finished.
pub fn glFinishFenceNV(call: &mut Call, _: GLuint) -> Outcome {
    call.unpredictable();
    glFinish(call)
}

pub fn glFenceSync(call: &mut Call, condition: GLenum, flags: GLbitfield) -> Outcome<usize> {
    require(condition == GL_SYNC_GPU_COMMANDS_COMPLETE, Rejection::Unrelated(ErrorCode::Enum))?;
    require(flags == 0, Rejection::Unrelated(ErrorCode::Value))?;
    let fence = call.fence();
    let sync = if call.is_driverless() { call.now().tick as usize } else { call.forward() };
    waits::insert(key(call, sync as GLsync), fence);
    Ok(sync)
}

pub fn glWaitSync(call: &mut Call, sync: GLsync, _: GLbitfield, _: GLuint64) -> Outcome {
    let fence = find(call, sync)?;
    call.await_on_server(fence);
    call.finish()
}

pub fn glClientWaitSync(call: &mut Call, sync: GLsync, _: GLbitfield, _: GLuint64) -> Outcome<usize> {
    let Ok(fence) = find(call, sync) else {
        call.raise(ErrorCode::Value as u32);
        return Ok(GL_WAIT_FAILED as usize);
    };
    let status = if call.is_driverless() { GL_ALREADY_SIGNALED } else { call.forward() as u32 };
    if matches!(status, GL_ALREADY_SIGNALED | GL_CONDITION_SATISFIED) {
        call.collect_shader_results();
        fence.reach(call.command, call.frame);
        call.end_round();
    }
    Ok(status as usize)
}

pub fn glGetSynciv(
    call: &mut Call,
    sync: GLsync,
    query: GLenum,
    room: GLsizei,
    length: Out<GLsizei>,
    values: Out<GLint>,
) -> Outcome {
    let fence = find(call, sync)?;
    call.forward();
    if query == GL_SYNC_STATUS && room > 0 {
        if call.is_driverless() {
            length.set(0, 1);
            values.set(0, GL_SIGNALED as GLint);
        }
        if fence.is_known() && values.written().get(0) == Some(GL_SIGNALED as GLint) {
            call.collect_shader_results();
            fence.reach(call.command, call.frame);
        }
    }
    Ok(())
}

pub fn glDeleteSync(call: &mut Call, sync: GLsync) -> Outcome {
    // The driver may give another thread the same handle as soon as it has the call.
    let existed = waits::remove(key(call, sync)).is_some();
    require(existed || sync.is_null() || !call.is_driverless(), Rejection::Unrelated(ErrorCode::Value))?;
    call.unpredictable();
    call.finish()
}

pub fn glMemoryBarrier(call: &mut Call, bits: GLbitfield) -> Outcome {
    let tick = call.now().tick;
    for (bit, barrier) in call.model().barriers.iter_mut().enumerate() {
        if bits >> bit & 1 != 0 {
            *barrier = tick;
        }
    }
    call.unpredictable();
    call.finish()
}

pub fn glMemoryBarrierByRegion(call: &mut Call, bits: GLbitfield) -> Outcome {
    glMemoryBarrier(call, bits)
}
