//! Draws and dispatches.

use super::prelude::*;
use super::program;
use crate::checks::Inspection;

/// Inspects a valid draw, or with no `mode` a dispatch, and forwards it. The driver may still refuse it, for its
/// program or framebuffer. `work` is an estimate of its vertices or work groups.
fn submit(call: &mut Call, mode: Option<GLenum>, work: u64, inspect: impl FnOnce(&mut Inspection)) -> Outcome {
    let mut runs = Vec::new();
    call.flush(Target::Element);
    if call.state().checks {
        program::prepare(call);
        call.model().mark_array_used();
        let (mut captured, checking) = (0, call.checking(mode.is_some(), work));
        let clearance = call.inspect(|inspection| {
            inspection.mode = mode.unwrap_or(GL_POINTS);
            inspection.checking = checking;
            inspect(inspection);
            (captured, runs) = (inspection.captured, std::mem::take(&mut inspection.shader_runs));
        })?;
        if let Some(clearance) = clearance {
            call.model().keep_clearance(clearance);
        }
        if mode.is_some() {
            call.model().count_draw(captured);
        }
    }
    if runs.is_empty() {
        return call.finish();
    }
    call.forward_checked(runs, mode.is_some());
    Ok(())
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
    if call.model().is_cleared(&draw) {
        call.flush(Target::Element);
        return call.finish();
    }
    submit(call, Some(mode), draw.vertex_count(), |inspection| inspection.draw(&draw))
}

#[inline(always)]
fn draw_fast(fast: &mut FastPath, draw: impl FnOnce(&Profile) -> Option<Draw>) -> Next {
    let ContextState { checks, model, driver, .. } = fast.state();
    if *checks && !draw(&model.profile).is_some_and(|draw| model.is_cleared(&draw)) {
        return Next::Slow;
    }
    driver.calls().draws.raise();
    Next::Driver
}

fn elements(call: &mut Call, count: GLsizei, kind: GLenum, indices: In<u8>, base: GLint) -> Verdict<Draw> {
    Draw::elements(call.profile(), count, kind, indices.address(), base)
}

pub fn glDrawArrays(call: &mut Call, mode: GLenum, first: GLint, count: GLsizei) -> Outcome {
    draw(call, mode, Draw::arrays(first, count))
}

#[inline(always)]
pub fn glDrawArrays_fast(fast: &mut FastPath, _: GLenum, first: GLint, count: GLsizei) -> Next {
    draw_fast(fast, |_| Draw::arrays(first, count).ok())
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

pub fn glDrawElements(call: &mut Call, mode: GLenum, count: GLsizei, kind: GLenum, indices: In<u8>) -> Outcome {
    glDrawElementsBaseVertex(call, mode, count, kind, indices, 0)
}

#[inline(always)]
pub fn glDrawElements_fast(fast: &mut FastPath, _: GLenum, count: GLsizei, kind: GLenum, indices: In<u8>) -> Next {
    // Leaving a waiting bind to the handler keeps this path free of calls, and so of saved registers.
    if !fast.is_sent(Target::Element) {
        return slow();
    }
    draw_fast(fast, |profile| Draw::indexed(count, profile.known_index_type(kind)?, indices.address(), 0).ok())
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

/// `each` reads one draw from the call's arrays, which is done only once the call as a whole is valid.
fn multi_draw(
    call: &mut Call,
    mode: GLenum,
    draws: GLsizei,
    each: impl Fn(&Profile, u32) -> Option<Verdict<Draw>>,
) -> Outcome {
    begin(call)?;
    let draws = count(draws)?;
    call.model().check_draw(mode)?;
    let judged = call.state().checks || call.state().verifies || call.is_driverless();
    let mut decoded = Vec::new();
    if judged {
        for index in 0..draws {
            let Some(draw) = each(call.profile(), index) else { break };
            decoded.push(draw?);
        }
    }
    submit(call, Some(mode), decoded.iter().map(Draw::vertex_count).fold(0, u64::saturating_add), |inspection| {
        for draw in &decoded {
            inspection.draw(draw);
        }
    })
}

pub fn glMultiDrawArrays(
    call: &mut Call,
    mode: GLenum,
    firsts: In<GLint>,
    counts: In<GLsizei>,
    draws: GLsizei,
) -> Outcome {
    multi_draw(call, mode, draws, |_, index| Some(Draw::arrays(firsts.get(index)?, counts.get(index)?)))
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
    call.profile().index_type(kind)?;
    multi_draw(call, mode, draws, |profile, index| {
        Some(Draw::elements(profile, counts.get(index)?, kind, indices.get(index)?, base(index)))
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
    call.model().check_indirect(mode, &indirect)?;
    submit(call, Some(mode), 0, |inspection| inspection.draw_indirect(&indirect))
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
    submit(call, Some(mode), 0, |inspection| inspection.draw_captured(instances))
}

pub fn glDispatchCompute(call: &mut Call, x: GLuint, y: GLuint, z: GLuint) -> Outcome {
    begin(call)?;
    let groups = [x, y, z].into_iter().map(u64::from).fold(1, u64::saturating_mul);
    if groups == 0 { call.finish() } else { submit(call, None, groups, |inspection| inspection.dispatch(None)) }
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
    submit(call, None, 0, |inspection| inspection.dispatch(Some(command)))
}
