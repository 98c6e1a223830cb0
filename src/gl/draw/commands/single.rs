//! Draws whose arguments say all that is drawn.

use crate::entry::call::{Call, Outcome};
use crate::gl::context::Model;
use crate::gl::draw::commands::driverless::judge_without_driver;
use crate::gl::draw::commands::submit::{begin, plain_draws, submit};
use crate::gl::draw::{Draw, Fetch, Submission, Vertices};
use crate::gl::errors::require_argument;
use crate::gl::types::*;
use crate::gl::{ErrorCode, Verdict};
use crate::registry::Target;

fn draw(call: &mut Call, mode: GLenum, draw: Verdict<Draw>) -> Outcome {
    begin(call)?;
    let draw = draw?;
    if let Vertices::Indexed { pointer, .. } = draw.vertices {
        let Model { scans, bound, .. } = call.model();
        scans.expect(bound[Target::Element as usize], pointer, draw.count);
    }
    call.model().check_draw(mode)?;
    judge_without_driver(call, mode, Fetch::Direct(draw))?;
    let submission = Submission { mode: Some(mode), work: draw.vertex_count() };
    submit(call, submission, |call| plain_draws(call, std::iter::once(Some(draw))), |inspection| inspection.draw(&draw))
}

fn elements(call: &mut Call, count: GLsizei, kind: GLenum, indices: Pointer, base: GLint) -> Verdict<Draw> {
    Draw::elements(call.profile(), count, kind, indices as usize, base)
}

pub fn glDrawArrays(call: &mut Call, mode: GLenum, first: GLint, count: GLsizei) -> Outcome {
    draw(call, mode, Draw::arrays(first, count))
}

pub fn glDrawArraysInstanced(
    call: &mut Call,
    mode: GLenum,
    first: GLint,
    count: GLsizei,
    instances: GLsizei,
) -> Outcome {
    glDrawArraysInstancedBaseInstance(call, mode, first, count, instances, 0)
}

pub fn glDrawArraysInstancedBaseInstance(
    call: &mut Call,
    mode: GLenum,
    first: GLint,
    count: GLsizei,
    instances: GLsizei,
    base_instance: GLuint,
) -> Outcome {
    draw(call, mode, Draw::arrays(first, count).and_then(|draw| draw.instanced(instances, base_instance)))
}

pub fn glDrawElements(call: &mut Call, mode: GLenum, count: GLsizei, kind: GLenum, indices: Pointer) -> Outcome {
    glDrawElementsBaseVertex(call, mode, count, kind, indices, 0)
}

pub fn glDrawElementsBaseVertex(
    call: &mut Call,
    mode: GLenum,
    count: GLsizei,
    kind: GLenum,
    indices: Pointer,
    base: GLint,
) -> Outcome {
    glDrawElementsInstancedBaseVertex(call, mode, count, kind, indices, 1, base)
}

pub fn glDrawElementsInstanced(
    call: &mut Call,
    mode: GLenum,
    count: GLsizei,
    kind: GLenum,
    indices: Pointer,
    instances: GLsizei,
) -> Outcome {
    glDrawElementsInstancedBaseVertex(call, mode, count, kind, indices, instances, 0)
}

pub fn glDrawElementsInstancedBaseVertex(
    call: &mut Call,
    mode: GLenum,
    count: GLsizei,
    kind: GLenum,
    indices: Pointer,
    instances: GLsizei,
    base: GLint,
) -> Outcome {
    glDrawElementsInstancedBaseVertexBaseInstance(call, mode, count, kind, indices, instances, base, 0)
}

pub fn glDrawElementsInstancedBaseInstance(
    call: &mut Call,
    mode: GLenum,
    count: GLsizei,
    kind: GLenum,
    indices: Pointer,
    instances: GLsizei,
    base_instance: GLuint,
) -> Outcome {
    glDrawElementsInstancedBaseVertexBaseInstance(call, mode, count, kind, indices, instances, 0, base_instance)
}

pub fn glDrawElementsInstancedBaseVertexBaseInstance(
    call: &mut Call,
    mode: GLenum,
    count: GLsizei,
    kind: GLenum,
    indices: Pointer,
    instances: GLsizei,
    base: GLint,
    base_instance: GLuint,
) -> Outcome {
    let elements = elements(call, count, kind, indices, base);
    draw(call, mode, elements.and_then(|draw| draw.instanced(instances, base_instance)))
}

pub fn glDrawRangeElements(
    call: &mut Call,
    mode: GLenum,
    start: GLuint,
    end: GLuint,
    count: GLsizei,
    kind: GLenum,
    indices: Pointer,
) -> Outcome {
    glDrawRangeElementsBaseVertex(call, mode, start, end, count, kind, indices, 0)
}

/// The range is only a hint, and may well be wider than the buffers. The indices themselves are what is checked.
pub fn glDrawRangeElementsBaseVertex(
    call: &mut Call,
    mode: GLenum,
    start: GLuint,
    end: GLuint,
    count: GLsizei,
    kind: GLenum,
    indices: Pointer,
    base: GLint,
) -> Outcome {
    let elements = elements(call, count, kind, indices, base);
    draw(
        call,
        mode,
        require_argument(start <= end, ErrorCode::Value, "has a range that ends before it starts").and(elements),
    )
}
