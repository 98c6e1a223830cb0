//! Draws that take their arguments from a buffer, or from transform feedback.

use crate::driver::system;
use crate::entry::call::{Call, Outcome};
use crate::gl::draw::commands::driverless::judge_without_driver;
use crate::gl::draw::commands::submit::{begin, plain_indirect, submit};
use crate::gl::draw::{Fetch, Indirect, Submission};
use crate::gl::errors::{count, require_aligned};
use crate::gl::types::*;
use crate::gl::{ErrorCode, Rejection, Unknown, Verdict};
use crate::registry::Profile;
use crate::sys::bytes::Strided;

/// Where a call says that its commands are. `kind` is the type of the indices, if there are any.
fn locate(profile: &Profile, kind: Option<GLenum>, at: Pointer, draws: GLsizei, stride: GLsizei) -> Verdict<Indirect> {
    let (count, width) = (count(draws)?.into(), if kind.is_some() { 20 } else { 16 });
    require_aligned("stride", stride.into(), 4)?;
    if stride < 0 {
        profile.leave_to_driver(Unknown::NegativeStride)?;
        return Err(Rejection::BadArgument { code: ErrorCode::Value, why: "has a negative stride" });
    }
    let commands = Strided { start: at, stride: if stride == 0 { width } else { stride as u64 }, width, count };
    let indexed = kind.map(|kind| profile.index_type(kind)).transpose()?;
    Ok(Indirect { indexed, commands, count_at: None })
}

fn indirect(
    call: &mut Call,
    mode: GLenum,
    kind: Option<GLenum>,
    at: Pointer,
    draws: GLsizei,
    stride: GLsizei,
    count_at: Option<GLintptr>,
) -> Outcome {
    begin(call)?;
    let indirect =
        Indirect { count_at: count_at.map(|at| at as u64), ..locate(call.profile(), kind, at, draws, stride)? };
    call.model().check_indirect_state(mode, &indirect)?;
    if call.state().judges_buffers() {
        call.model().check_indirect_commands(&indirect)?;
    }
    judge_without_driver(call, mode, Fetch::Indirect { is_indexed: kind.is_some() })?;
    let is_plain = |call: &mut Call| plain_indirect(call, &indirect);
    submit(call, Submission { mode: Some(mode), work: 0 }, is_plain, |inspection| inspection.draw_indirect(&indirect))
}

pub fn glDrawArraysIndirect(call: &mut Call, mode: GLenum, at: Pointer) -> Outcome {
    indirect(call, mode, None, at, 1, 0, None)
}

pub fn glDrawElementsIndirect(call: &mut Call, mode: GLenum, kind: GLenum, at: Pointer) -> Outcome {
    indirect(call, mode, Some(kind), at, 1, 0, None)
}

pub fn glMultiDrawArraysIndirect(
    call: &mut Call,
    mode: GLenum,
    at: Pointer,
    draws: GLsizei,
    stride: GLsizei,
) -> Outcome {
    indirect(call, mode, None, at, draws, stride, None)
}

pub fn glMultiDrawElementsIndirect(
    call: &mut Call,
    mode: GLenum,
    kind: GLenum,
    at: Pointer,
    draws: GLsizei,
    stride: GLsizei,
) -> Outcome {
    indirect(call, mode, Some(kind), at, draws, stride, None)
}

pub fn glMultiDrawArraysIndirectCount(
    call: &mut Call,
    mode: GLenum,
    at: Pointer,
    count_at: GLintptr,
    most: GLsizei,
    stride: GLsizei,
) -> Outcome {
    indirect(call, mode, None, at, most, stride, Some(count_at))
}

pub fn glMultiDrawElementsIndirectCount(
    call: &mut Call,
    mode: GLenum,
    kind: GLenum,
    at: Pointer,
    count_at: GLintptr,
    most: GLsizei,
    stride: GLsizei,
) -> Outcome {
    indirect(call, mode, Some(kind), at, most, stride, Some(count_at))
}

pub fn glDrawTransformFeedback(call: &mut Call, mode: GLenum, feedback: GLuint) -> Outcome {
    glDrawTransformFeedbackStreamInstanced(call, mode, feedback, 0, 1)
}

pub fn glDrawTransformFeedbackStream(call: &mut Call, mode: GLenum, feedback: GLuint, stream: GLuint) -> Outcome {
    glDrawTransformFeedbackStreamInstanced(call, mode, feedback, stream, 1)
}

pub fn glDrawTransformFeedbackInstanced(
    call: &mut Call,
    mode: GLenum,
    feedback: GLuint,
    instances: GLsizei,
) -> Outcome {
    glDrawTransformFeedbackStreamInstanced(call, mode, feedback, 0, instances)
}

pub fn glDrawTransformFeedbackStreamInstanced(
    call: &mut Call,
    mode: GLenum,
    feedback: GLuint,
    stream: GLuint,
    instances: GLsizei,
) -> Outcome {
    begin(call)?;
    call.profile().check_mode(mode)?;
    let instances = count(instances)?;
    // Capture may have ended by a call that went round the shim.
    if !system::is_bypassed() {
        call.model().check_captured(feedback, stream)?;
    }
    call.model().check_draw(mode)?;
    judge_without_driver(call, mode, Fetch::Other { is_indexed: false })?;
    submit(call, Submission { mode: Some(mode), work: 0 }, |_| None, |inspection| inspection.draw_captured(instances))
}
