//! Fences and barriers, from which `strict` mode knows what has finished and what is visible.

use super::prelude::*;

fn signalled(call: &mut Call, fence: usize) {
    let moment = call.objects().timeline.fences.get(&fence).copied();
    if let Some(moment) = moment {
        call.wait_for(moment);
    }
}

pub fn glFlush(call: &mut Call) -> Outcome {
    call.finish()
}

pub fn glFinish(call: &mut Call) -> Outcome {
    call.finish_all();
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
    let moment = call.now();
    let fence = if call.is_driverless() { moment.tick as usize } else { call.forward() };
    call.objects().timeline.fences.insert(fence, moment);
    Ok(fence)
}

/// Forwards a call on a fence. Without a driver, the fence must be one that was made, and has finished.
fn forward_on(call: &mut Call, fence: GLsync) -> Outcome<usize> {
    call.unpredictable();
    let exists = !call.is_driverless() || call.objects().timeline.fences.contains_key(&(fence as usize));
    require(exists, Rejection::Unrelated(ErrorCode::Value))?;
    Ok(call.forward())
}

pub fn glClientWaitSync(call: &mut Call, fence: GLsync, _: GLbitfield, _: GLuint64) -> Outcome<usize> {
    let Ok(status) = forward_on(call, fence) else {
        call.raise(ErrorCode::Value as u32);
        return Ok(GL_WAIT_FAILED as usize);
    };
    let status = if call.is_driverless() { GL_ALREADY_SIGNALED } else { status as u32 };
    if matches!(status, GL_ALREADY_SIGNALED | GL_CONDITION_SATISFIED) {
        signalled(call, fence as usize);
    }
    Ok(status as usize)
}

pub fn glGetSynciv(
    call: &mut Call,
    fence: GLsync,
    query: GLenum,
    room: GLsizei,
    length: Out<GLsizei>,
    values: Out<GLint>,
) -> Outcome {
    forward_on(call, fence)?;
    if query == GL_SYNC_STATUS && room > 0 {
        if call.is_driverless() {
            length.set(0, 1);
            values.set(0, GL_SIGNALED as GLint);
        }
        let known = call.objects().timeline.fences.contains_key(&(fence as usize));
        if known && values.written().get(0) == Some(GL_SIGNALED as GLint) {
            signalled(call, fence as usize);
        }
    }
    Ok(())
}

pub fn glDeleteSync(call: &mut Call, fence: GLsync) -> Outcome {
    // The driver may give another thread the same handle as soon as it has the call.
    let existed = call.objects().timeline.fences.remove(&(fence as usize)).is_some();
    require(existed || fence.is_null() || !call.is_driverless(), Rejection::Unrelated(ErrorCode::Value))?;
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
