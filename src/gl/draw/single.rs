//! Draws whose arguments say all that is drawn.

use super::driverless;
use super::submit::{Submission, begin, plain_draws, submit, submit_fast};
use crate::checks::plain;
use crate::gl::prelude::*;
use crate::runtime::{OwnMemory, OwnPages};

#[derive(Clone, Copy)]
struct Instances {
    count: GLsizei,
    base: GLuint,
}

const ONCE: Instances = Instances { count: 1, base: 0 };

impl Instances {
    #[inline(always)]
    fn of(self, draw: Verdict<Draw>) -> Option<Draw> {
        draw.ok()?.instanced(self.count, self.base).ok()
    }
}

#[inline(always)]
fn arrays_draw(first: GLint, count: GLsizei, instances: Instances) -> Option<Draw> {
    instances.of(Draw::arrays(first, count))
}

#[inline(always)]
fn elements_draw(
    model: &Model,
    count: GLsizei,
    kind: GLenum,
    indices: usize,
    base: GLint,
    instances: Instances,
) -> Option<Draw> {
    instances.of(Draw::indexed(count, model.profile.known_index_type(kind)?, indices, base))
}

/// All the forms of a draw without indices share this, and those with indices the next.
#[inline(never)]
fn are_plain_arrays(model: &mut Model, first: GLint, count: GLsizei, instances: Instances) -> Option<()> {
    plain::draw_uncleared::<OwnMemory>(model, &arrays_draw(first, count, instances)?)
}

#[inline(never)]
fn are_plain_elements(
    model: &mut Model,
    count: GLsizei,
    kind: GLenum,
    indices: usize,
    base: GLint,
    instances: Instances,
) -> Option<()> {
    plain::draw_uncleared::<OwnMemory>(model, &elements_draw(model, count, kind, indices, base, instances)?)
}

#[inline(never)]
fn are_cleared_client_elements(
    model: &Model,
    count: GLsizei,
    kind: GLenum,
    indices: usize,
    base: GLint,
    instances: Instances,
) -> Option<()> {
    plain::are_client_indices_cleared::<OwnPages>(model, &elements_draw(model, count, kind, indices, base, instances)?)
}

#[inline(always)]
fn arrays_fast(fast: &mut FastPath, first: GLint, count: GLsizei, instances: Instances) -> Next {
    submit_fast(
        fast,
        false,
        #[inline(always)]
        move |model| {
            if plain::is_cleared(model, &arrays_draw(first, count, instances)?) {
                return plain::blocks(model);
            }
            are_plain_arrays(model, first, count, instances)
        },
    )
}

#[inline(always)]
fn elements_fast(
    fast: &mut FastPath,
    count: GLsizei,
    kind: GLenum,
    indices: In<u8>,
    base: GLint,
    instances: Instances,
) -> Next {
    let indices = indices.address();
    submit_fast(
        fast,
        true,
        #[inline(always)]
        move |model| {
            let is_cleared = if model.bound[Target::Element as usize] == BufferId::NONE {
                are_cleared_client_elements(model, count, kind, indices, base, instances).is_some()
            } else {
                plain::is_cleared(model, &elements_draw(model, count, kind, indices, base, instances)?)
            };
            if is_cleared {
                return plain::blocks(model);
            }
            are_plain_elements(model, count, kind, indices, base, instances)
        },
    )
}

fn draw(call: &mut Call, mode: GLenum, draw: Verdict<Draw>) -> Outcome {
    begin(call)?;
    let draw = draw?;
    if let Vertices::Indexed { pointer, .. } = draw.vertices {
        let Model { scans, bound, .. } = call.model();
        scans.expect(bound[Target::Element as usize], pointer, draw.count);
    }
    call.model().check_draw(mode)?;
    driverless::judge(call, mode, Fetch::Direct(draw))?;
    let submission = Submission { mode: Some(mode), work: draw.vertex_count() };
    submit(call, submission, |call| plain_draws(call, std::iter::once(Some(draw))), |inspection| inspection.draw(&draw))
}

fn elements(call: &mut Call, count: GLsizei, kind: GLenum, indices: In<u8>, base: GLint) -> Verdict<Draw> {
    Draw::elements(call.profile(), count, kind, indices.address(), base)
}

pub fn glDrawArrays(call: &mut Call, mode: GLenum, first: GLint, count: GLsizei) -> Outcome {
    draw(call, mode, Draw::arrays(first, count))
}

#[inline(always)]
pub fn glDrawArrays_fast(fast: &mut FastPath, _: GLenum, first: GLint, count: GLsizei) -> Next {
    arrays_fast(fast, first, count, ONCE)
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

#[inline(always)]
pub fn glDrawArraysInstanced_fast(
    fast: &mut FastPath,
    _: GLenum,
    first: GLint,
    count: GLsizei,
    instances: GLsizei,
) -> Next {
    arrays_fast(fast, first, count, Instances { count: instances, base: 0 })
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

#[inline(always)]
pub fn glDrawArraysInstancedBaseInstance_fast(
    fast: &mut FastPath,
    _: GLenum,
    first: GLint,
    count: GLsizei,
    instances: GLsizei,
    base_instance: GLuint,
) -> Next {
    arrays_fast(fast, first, count, Instances { count: instances, base: base_instance })
}

pub fn glDrawElements(call: &mut Call, mode: GLenum, count: GLsizei, kind: GLenum, indices: In<u8>) -> Outcome {
    glDrawElementsBaseVertex(call, mode, count, kind, indices, 0)
}

#[inline(always)]
pub fn glDrawElements_fast(fast: &mut FastPath, _: GLenum, count: GLsizei, kind: GLenum, indices: In<u8>) -> Next {
    elements_fast(fast, count, kind, indices, 0, ONCE)
}

pub fn glDrawElementsBaseVertex(
    call: &mut Call,
    mode: GLenum,
    count: GLsizei,
    kind: GLenum,
    indices: In<u8>,
    base: GLint,
) -> Outcome {
    glDrawElementsInstancedBaseVertex(call, mode, count, kind, indices, 1, base)
}

#[inline(always)]
pub fn glDrawElementsBaseVertex_fast(
    fast: &mut FastPath,
    _: GLenum,
    count: GLsizei,
    kind: GLenum,
    indices: In<u8>,
    base: GLint,
) -> Next {
    elements_fast(fast, count, kind, indices, base, ONCE)
}

pub fn glDrawElementsInstanced(
    call: &mut Call,
    mode: GLenum,
    count: GLsizei,
    kind: GLenum,
    indices: In<u8>,
    instances: GLsizei,
) -> Outcome {
    glDrawElementsInstancedBaseVertex(call, mode, count, kind, indices, instances, 0)
}

#[inline(always)]
pub fn glDrawElementsInstanced_fast(
    fast: &mut FastPath,
    _: GLenum,
    count: GLsizei,
    kind: GLenum,
    indices: In<u8>,
    instances: GLsizei,
) -> Next {
    elements_fast(fast, count, kind, indices, 0, Instances { count: instances, base: 0 })
}

pub fn glDrawElementsInstancedBaseVertex(
    call: &mut Call,
    mode: GLenum,
    count: GLsizei,
    kind: GLenum,
    indices: In<u8>,
    instances: GLsizei,
    base: GLint,
) -> Outcome {
    glDrawElementsInstancedBaseVertexBaseInstance(call, mode, count, kind, indices, instances, base, 0)
}

#[inline(always)]
pub fn glDrawElementsInstancedBaseVertex_fast(
    fast: &mut FastPath,
    _: GLenum,
    count: GLsizei,
    kind: GLenum,
    indices: In<u8>,
    instances: GLsizei,
    base: GLint,
) -> Next {
    elements_fast(fast, count, kind, indices, base, Instances { count: instances, base: 0 })
}

pub fn glDrawElementsInstancedBaseInstance(
    call: &mut Call,
    mode: GLenum,
    count: GLsizei,
    kind: GLenum,
    indices: In<u8>,
    instances: GLsizei,
    base_instance: GLuint,
) -> Outcome {
    glDrawElementsInstancedBaseVertexBaseInstance(call, mode, count, kind, indices, instances, 0, base_instance)
}

#[inline(always)]
pub fn glDrawElementsInstancedBaseInstance_fast(
    fast: &mut FastPath,
    _: GLenum,
    count: GLsizei,
    kind: GLenum,
    indices: In<u8>,
    instances: GLsizei,
    base_instance: GLuint,
) -> Next {
    elements_fast(fast, count, kind, indices, 0, Instances { count: instances, base: base_instance })
}

pub fn glDrawElementsInstancedBaseVertexBaseInstance(
    call: &mut Call,
    mode: GLenum,
    count: GLsizei,
    kind: GLenum,
    indices: In<u8>,
    instances: GLsizei,
    base: GLint,
    base_instance: GLuint,
) -> Outcome {
    let elements = elements(call, count, kind, indices, base);
    draw(call, mode, elements.and_then(|draw| draw.instanced(instances, base_instance)))
}

#[inline(always)]
pub fn glDrawElementsInstancedBaseVertexBaseInstance_fast(
    fast: &mut FastPath,
    _: GLenum,
    count: GLsizei,
    kind: GLenum,
    indices: In<u8>,
    instances: GLsizei,
    base: GLint,
    base_instance: GLuint,
) -> Next {
    elements_fast(fast, count, kind, indices, base, Instances { count: instances, base: base_instance })
}

pub fn glDrawRangeElements(
    call: &mut Call,
    mode: GLenum,
    start: GLuint,
    end: GLuint,
    count: GLsizei,
    kind: GLenum,
    indices: In<u8>,
) -> Outcome {
    glDrawRangeElementsBaseVertex(call, mode, start, end, count, kind, indices, 0)
}

#[inline(always)]
pub fn glDrawRangeElements_fast(
    fast: &mut FastPath,
    _: GLenum,
    start: GLuint,
    end: GLuint,
    count: GLsizei,
    kind: GLenum,
    indices: In<u8>,
) -> Next {
    if start <= end { elements_fast(fast, count, kind, indices, 0, ONCE) } else { slow() }
}

/// The range is only a hint, and may well be wider than the buffers. The indices themselves are what is checked.
pub fn glDrawRangeElementsBaseVertex(
    call: &mut Call,
    mode: GLenum,
    start: GLuint,
    end: GLuint,
    count: GLsizei,
    kind: GLenum,
    indices: In<u8>,
    base: GLint,
) -> Outcome {
    let elements = elements(call, count, kind, indices, base);
    draw(
        call,
        mode,
        require_argument(start <= end, ErrorCode::Value, "has a range that ends before it starts").and(elements),
    )
}

#[inline(always)]
pub fn glDrawRangeElementsBaseVertex_fast(
    fast: &mut FastPath,
    _: GLenum,
    start: GLuint,
    end: GLuint,
    count: GLsizei,
    kind: GLenum,
    indices: In<u8>,
    base: GLint,
) -> Next {
    if start <= end { elements_fast(fast, count, kind, indices, base, ONCE) } else { slow() }
}
