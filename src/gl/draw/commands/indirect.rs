//! Draws that take their arguments from a buffer, or from transform feedback.

use crate::gl::context::Model;
use crate::gl::draw::commands::submit::{begin, submit_and_finish};
use crate::gl::draw::{DrawCall, Indirect, Work};
use crate::gl::errors::{count, require_aligned};
use crate::gl::types::*;
use crate::gl::vertex_arrays::errors::NEGATIVE_STRIDE;
use crate::gl::{Call, Group, Outcome, Unknown, Verdict};
use crate::sys::bytes::Strided;

#[derive(Clone, Copy)]
pub struct DrawIndirect {
    mode: GLenum,
    /// The type of the indices, if there are any.
    kind: Option<GLenum>,
    at: Pointer,
    draws: GLsizei,
    stride: GLsizei,
    count_at: Option<GLintptr>,
}

impl DrawCall for DrawIndirect {
    type Valid = Indirect;

    fn mode(self) -> GLenum {
        self.mode
    }

    fn validate_draw(self, gl: &Model, group: &mut impl Group) -> Verdict<Indirect> {
        let (count, width) = (count(self.draws)?.into(), if self.kind.is_some() { 20 } else { 16 });
        require_aligned("stride", self.stride.into(), 4)?;
        if self.stride < 0 {
            gl.profile.leave_to_driver(Unknown::NegativeStride)?;
            return Err(NEGATIVE_STRIDE.into());
        }
        let commands =
            Strided { start: self.at, stride: if self.stride == 0 { width } else { self.stride as u64 }, width, count };
        let indexed = self.kind.map(|kind| gl.profile.index_type(kind)).transpose()?;
        let indirect = Indirect { indexed, commands, count_at: self.count_at.map(|at| at as u64) };
        gl.check_indirect(self.mode, &indirect, group)?;
        Ok(indirect)
    }

    fn work(&indirect: &Indirect) -> Work<'_> {
        Work::Indirect(indirect)
    }
}

pub fn glDrawArraysIndirect(mode: GLenum, at: Pointer) -> DrawIndirect {
    DrawIndirect { mode, kind: None, at, draws: 1, stride: 0, count_at: None }
}

pub fn glDrawElementsIndirect(mode: GLenum, kind: GLenum, at: Pointer) -> DrawIndirect {
    DrawIndirect { mode, kind: Some(kind), at, draws: 1, stride: 0, count_at: None }
}

pub fn glMultiDrawArraysIndirect(mode: GLenum, at: Pointer, draws: GLsizei, stride: GLsizei) -> DrawIndirect {
    DrawIndirect { mode, kind: None, at, draws, stride, count_at: None }
}

pub fn glMultiDrawElementsIndirect(
    mode: GLenum,
    kind: GLenum,
    at: Pointer,
    draws: GLsizei,
    stride: GLsizei,
) -> DrawIndirect {
    DrawIndirect { mode, kind: Some(kind), at, draws, stride, count_at: None }
}

pub fn glMultiDrawArraysIndirectCount(
    mode: GLenum,
    at: Pointer,
    count_at: GLintptr,
    most: GLsizei,
    stride: GLsizei,
) -> DrawIndirect {
    DrawIndirect { mode, kind: None, at, draws: most, stride, count_at: Some(count_at) }
}

pub fn glMultiDrawElementsIndirectCount(
    mode: GLenum,
    kind: GLenum,
    at: Pointer,
    count_at: GLintptr,
    most: GLsizei,
    stride: GLsizei,
) -> DrawIndirect {
    DrawIndirect { mode, kind: Some(kind), at, draws: most, stride, count_at: Some(count_at) }
}

pub fn glDrawTransformFeedback(call: &mut impl Call, mode: GLenum, feedback: GLuint) -> Outcome {
    glDrawTransformFeedbackStreamInstanced(call, mode, feedback, 0, 1)
}

pub fn glDrawTransformFeedbackStream(call: &mut impl Call, mode: GLenum, feedback: GLuint, stream: GLuint) -> Outcome {
    glDrawTransformFeedbackStreamInstanced(call, mode, feedback, stream, 1)
}

pub fn glDrawTransformFeedbackInstanced(
    call: &mut impl Call,
    mode: GLenum,
    feedback: GLuint,
    instances: GLsizei,
) -> Outcome {
    glDrawTransformFeedbackStreamInstanced(call, mode, feedback, 0, instances)
}

pub fn glDrawTransformFeedbackStreamInstanced(
    call: &mut impl Call,
    mode: GLenum,
    feedback: GLuint,
    stream: GLuint,
    instances: GLsizei,
) -> Outcome {
    begin(call)?;
    call.profile().check_mode(mode)?;
    let instances = count(instances)?;
    // Capture may have ended by a call that went round the shim.
    if !call.driver().is_bypassed() {
        call.model().check_captured(feedback, stream)?;
    }
    call.model().check_draw(mode)?;
    submit_and_finish(call, mode, &Work::Captured { instances })
}
