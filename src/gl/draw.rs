//! Draws and dispatches.

use super::prelude::*;
use super::program;
use crate::checks::Inspection;
use crate::checks::plain::{self, Setup};
use crate::runtime::OwnMemory;

/// A valid draw, or with no `mode` a dispatch. The driver may still refuse it, for its program or framebuffer.
struct Submission {
    mode: Option<GLenum>,
    /// An estimate of its vertices or work groups.
    work: u64,
}

/// Forwards the call, after an inspection unless `is_plain` finds that it needs none.
#[inline]
fn submit(
    call: &mut Call,
    Submission { mode, work }: Submission,
    is_plain: impl FnOnce(&mut Model) -> Option<()>,
    inspect: impl FnOnce(&mut Inspection),
) -> Outcome {
    call.flush(Target::Element);
    if !call.state().checks {
        return call.finish();
    }
    program::prepare(call);
    call.model().mark_array_used();
    if call.state().spares_plain_draws() && is_plain(call.model()).is_some() {
        return call.finish();
    }
    call.model().update_streams();
    let (mut captured, mut runs, checking) = (0, Vec::new(), call.checking(mode.is_some(), work));
    call.inspect(|inspection| {
        (inspection.mode, inspection.checking) = (mode.unwrap_or(GL_POINTS), checking);
        inspect(inspection);
        (captured, runs) = (inspection.captured, std::mem::take(&mut inspection.shader_runs));
    })?;
    if mode.is_some() {
        call.model().count_draw(captured);
    }
    if runs.is_empty() {
        return call.finish();
    }
    call.forward_checked(runs, mode.is_some());
    Ok(())
}

/// The same as a fast path. Leaving a waiting bind to the handler keeps it free of calls in `fast` mode.
#[inline(always)]
fn submit_fast(fast: &mut FastPath, reads_elements: bool, is_plain: impl FnOnce(&mut Model) -> Option<()>) -> Next {
    if reads_elements && !fast.is_sent(Target::Element) {
        return slow();
    }
    let ContextState { checks, model, driver, .. } = fast.state();
    if *checks {
        or_slow!(is_plain(model));
    }
    driver.calls().draws.raise();
    Next::Driver
}

#[inline(always)]
fn setup(model: &mut Model) -> Option<Setup<'_, OwnMemory>> {
    Setup::new(model)
}

/// There is one copy of this for all the forms of a draw without indices, and one for those with.
#[inline(never)]
fn are_plain_arrays(model: &mut Model, first: GLint, count: GLsizei, instances: GLsizei, base: GLuint) -> Option<()> {
    setup(model)?.draw(&Draw::arrays(first, count).ok()?.instanced(instances, base).ok()?)
}

#[inline(never)]
fn are_plain_elements(model: &mut Model, count: GLsizei, kind: GLenum, indices: In<u8>, base: GLint, instances: Instances) -> Option<()> {
    let draw = Draw::indexed(count, model.profile.known_index_type(kind)?, indices.address(), base).ok()?;
    setup(model)?.draw(&draw.instanced(instances.count, instances.base).ok()?)
}

#[derive(Clone, Copy)]
struct Instances {
    count: GLsizei,
    base: GLuint,
}

/// A draw that is only compiled into a display list has its error, and its program, when the list runs.
fn begin(call: &mut Call) -> Outcome {
    call.unpredictable();
    Ok(require(call.state().list.is_none_or(|list| list.executes), Rejection::Unknown(Unknown::DisplayList))?)
}

fn draw(call: &mut Call, mode: GLenum, draw: Verdict<Draw>) -> Outcome {
    begin(call)?;
    let draw = draw?;
    call.model().check_draw(mode)?;
    let submission = Submission { mode: Some(mode), work: draw.vertex_count() };
    submit(call, submission, |model| setup(model)?.draw(&draw), |inspection| inspection.draw(&draw))
}

fn elements(call: &mut Call, count: GLsizei, kind: GLenum, indices: In<u8>, base: GLint) -> Verdict<Draw> {
    Draw::elements(call.profile(), count, kind, indices.address(), base)
}

#[inline(always)]
fn elements_fast(fast: &mut FastPath, count: GLsizei, kind: GLenum, indices: In<u8>, base: GLint, instances: Instances) -> Next {
    submit_fast(fast, true, |model| are_plain_elements(model, count, kind, indices, base, instances))
}

pub fn glDrawArrays(call: &mut Call, mode: GLenum, first: GLint, count: GLsizei) -> Outcome {
    draw(call, mode, Draw::arrays(first, count))
}

#[inline(always)]
pub fn glDrawArrays_fast(fast: &mut FastPath, _: GLenum, first: GLint, count: GLsizei) -> Next {
    submit_fast(fast, false, |model| are_plain_arrays(model, first, count, 1, 0))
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
pub fn glDrawArraysInstanced_fast(fast: &mut FastPath,
    _: GLenum,
    first: GLint,
    count: GLsizei,
    instances: GLsizei,
) -> Next {
    submit_fast(fast, false, |model| are_plain_arrays(model, first, count, instances, 0))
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
pub fn glDrawArraysInstancedBaseInstance_fast(fast: &mut FastPath,
    _: GLenum,
    first: GLint,
    count: GLsizei,
    instances: GLsizei,
    base_instance: GLuint,
) -> Next {
    submit_fast(fast, false, |model| are_plain_arrays(model, first, count, instances, base_instance))
}

pub fn glDrawElements(call: &mut Call, mode: GLenum, count: GLsizei, kind: GLenum, indices: In<u8>) -> Outcome {
    glDrawElementsBaseVertex(call, mode, count, kind, indices, 0)
}

#[inline(always)]
pub fn glDrawElements_fast(fast: &mut FastPath, _: GLenum, count: GLsizei, kind: GLenum, indices: In<u8>) -> Next {
    elements_fast(fast, count, kind, indices, 0, Instances { count: 1, base: 0 })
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
pub fn glDrawElementsBaseVertex_fast(fast: &mut FastPath,
    _: GLenum,
    count: GLsizei,
    kind: GLenum,
    indices: In<u8>,
    base: GLint,
) -> Next {
    elements_fast(fast, count, kind, indices, base, Instances { count: 1, base: 0 })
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
pub fn glDrawElementsInstanced_fast(fast: &mut FastPath,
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
pub fn glDrawElementsInstancedBaseVertex_fast(fast: &mut FastPath,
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
pub fn glDrawElementsInstancedBaseInstance_fast(fast: &mut FastPath,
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
pub fn glDrawElementsInstancedBaseVertexBaseInstance_fast(fast: &mut FastPath,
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
pub fn glDrawRangeElements_fast(fast: &mut FastPath,
    _: GLenum,
    start: GLuint,
    end: GLuint,
    count: GLsizei,
    kind: GLenum,
    indices: In<u8>,
) -> Next {
    if start <= end { elements_fast(fast, count, kind, indices, 0, Instances { count: 1, base: 0 }) } else { slow() }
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
pub fn glDrawRangeElementsBaseVertex_fast(fast: &mut FastPath,
    _: GLenum,
    start: GLuint,
    end: GLuint,
    count: GLsizei,
    kind: GLenum,
    indices: In<u8>,
    base: GLint,
) -> Next {
    if start <= end { elements_fast(fast, count, kind, indices, base, Instances { count: 1, base: 0 }) } else { slow() }
}

/// `each` reads one draw from the call's arrays, which is done only once the call as a whole is valid.
fn multi_draw(call: &mut Call, mode: GLenum, draws: GLsizei, each: impl Fn(u32) -> Option<Verdict<Draw>>) -> Outcome {
    begin(call)?;
    let draws = count(draws)?;
    call.model().check_draw(mode)?;
    let is_judged = call.state().checks || call.state().verifies || call.is_driverless();
    let (all, mut work) = (|| (0..if is_judged { draws } else { 0 }).map_while(&each), 0u64);
    for draw in all() {
        work = work.saturating_add(draw?.vertex_count());
    }
    let is_plain = |model: &mut Model| {
        let mut setup = setup(model)?;
        all().try_for_each(|draw| setup.draw(&draw.ok()?))
    };
    submit(call, Submission { mode: Some(mode), work }, is_plain, |inspection| inspection.multi_draw(all().flatten().collect()))
}

pub fn glMultiDrawArrays(
    call: &mut Call,
    mode: GLenum,
    firsts: In<GLint>,
    counts: In<GLsizei>,
    draws: GLsizei,
) -> Outcome {
    multi_draw(call, mode, draws, |index| Some(Draw::arrays(firsts.get(index)?, counts.get(index)?)))
}

pub fn glMultiDrawElements(
    call: &mut Call,
    mode: GLenum,
    counts: In<GLsizei>,
    kind: GLenum,
    indices: In<usize>,
    draws: GLsizei,
) -> Outcome {
    multi_draw_elements(call, mode, counts, kind, indices, draws, |_| 0)
}

pub fn glMultiDrawElementsBaseVertex(
    call: &mut Call,
    mode: GLenum,
    counts: In<GLsizei>,
    kind: GLenum,
    indices: In<usize>,
    draws: GLsizei,
    bases: In<GLint>,
) -> Outcome {
    multi_draw_elements(call, mode, counts, kind, indices, draws, |index| bases.get(index).unwrap_or(0))
}

fn multi_draw_elements(
    call: &mut Call,
    mode: GLenum,
    counts: In<GLsizei>,
    kind: GLenum,
    indices: In<usize>,
    draws: GLsizei,
    base: impl Fn(u32) -> GLint,
) -> Outcome {
    begin(call)?;
    count(draws)?;
    let kind = call.profile().index_type(kind)?;
    multi_draw(call, mode, draws, |index| {
        Some(Draw::indexed(counts.get(index)?, kind, indices.get(index)?, base(index)))
    })
}

fn indirect(
    call: &mut Call,
    mode: GLenum,
    kind: Option<GLenum>,
    at: In<u8>,
    draws: GLsizei,
    stride: GLsizei,
    count_at: Option<GLintptr>,
) -> Outcome {
    begin(call)?;
    let (count, width) = (count(draws)?.into(), if kind.is_some() { 20 } else { 16 });
    require_aligned("stride", stride.into(), 4)?;
    require(stride >= 0, Rejection::Unknown(Unknown::NegativeStride))?;
    let commands =
        Strided { start: at.address() as u64, stride: if stride == 0 { width } else { stride as u64 }, width, count };
    let indexed = kind.map(|kind| call.profile().index_type(kind)).transpose()?;
    let indirect = Indirect { indexed, commands, count_at: count_at.map(|at| at as u64) };
    call.model().check_indirect_state(mode, &indirect)?;
    if call.state().judges_buffers() {
        call.model().check_indirect_commands(&indirect)?;
    }
    let is_plain = |model: &mut Model| setup(model)?.draw_indirect(&indirect);
    submit(call, Submission { mode: Some(mode), work: 0 }, is_plain, |inspection| inspection.draw_indirect(&indirect))
}

pub fn glDrawArraysIndirect(call: &mut Call, mode: GLenum, at: In<u8>) -> Outcome {
    indirect(call, mode, None, at, 1, 0, None)
}

pub fn glDrawElementsIndirect(call: &mut Call, mode: GLenum, kind: GLenum, at: In<u8>) -> Outcome {
    indirect(call, mode, Some(kind), at, 1, 0, None)
}

pub fn glMultiDrawArraysIndirect(
    call: &mut Call,
    mode: GLenum,
    at: In<u8>,
    draws: GLsizei,
    stride: GLsizei,
) -> Outcome {
    indirect(call, mode, None, at, draws, stride, None)
}

pub fn glMultiDrawElementsIndirect(
    call: &mut Call,
    mode: GLenum,
    kind: GLenum,
    at: In<u8>,
    draws: GLsizei,
    stride: GLsizei,
) -> Outcome {
    indirect(call, mode, Some(kind), at, draws, stride, None)
}

pub fn glMultiDrawArraysIndirectCount(
    call: &mut Call,
    mode: GLenum,
    at: In<u8>,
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
    at: In<u8>,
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
    _: GLuint,
    instances: GLsizei,
) -> Outcome {
    begin(call)?;
    call.model().check_draw(mode)?;
    let known = call.model().feedbacks.exists(feedback) || !call.model().feedbacks.names.complete;
    require(known, Rejection::UnknownName { code: ErrorCode::Value, kind: ObjectKind::Feedback, name: feedback })?;
    let instances = count(instances)?;
    submit(call, Submission { mode: Some(mode), work: 0 }, |_| None, |inspection| inspection.draw_captured(instances))
}

pub fn glDispatchCompute(call: &mut Call, x: GLuint, y: GLuint, z: GLuint) -> Outcome {
    begin(call)?;
    let groups = [x, y, z].into_iter().map(u64::from).fold(1, u64::saturating_mul);
    if groups == 0 {
 return call.finish();
 }
 submit(call, Submission { mode: None, work: groups }, |model| plain::dispatch(model), |inspection| inspection.dispatch(None))
}

#[inline(always)]
pub fn glDispatchCompute_fast(fast: &mut FastPath, _: GLuint, _: GLuint, _: GLuint) -> Next {
 submit_fast(fast, false, |model| plain::dispatch(model))
}

pub fn glDispatchComputeGroupSizeARB(
    call: &mut Call,
    x: GLuint,
    y: GLuint,
    z: GLuint,
    _: GLuint,
    _: GLuint,
    _: GLuint,
) -> Outcome {
    glDispatchCompute(call, x, y, z)
}

pub fn glDispatchComputeIndirect(call: &mut Call, offset: GLintptr) -> Outcome {
    begin(call)?;
    require(offset >= 0, Rejection::BadRange { offset, length: 12 })?;
    let command = Strided::solid(&(offset as u64..offset as u64 + 12));
    call.model().check_commands(Target::DispatchIndirect, command)?;
    submit(call, Submission { mode: None, work: 0 }, |_| None, |inspection| inspection.dispatch(Some(command)))
}
