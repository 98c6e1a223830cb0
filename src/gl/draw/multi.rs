//! Multi-draws, whose arguments are arrays.

use super::driverless;
use super::submit::{Submission, begin, plain_draws, submit, submit_fast};
use crate::checks::plain;
use crate::gl::prelude::*;
use crate::runtime::OwnMemory;

/// `each` reads one draw from the call's arrays, which is done only once the call as a whole is valid.
fn multi_draw(call: &mut Call, mode: GLenum, draws: GLsizei, each: impl Fn(u32) -> Option<Verdict<Draw>>) -> Outcome {
    begin(call)?;
    let draws = count(draws)?;
    call.model().check_draw(mode)?;
    let is_judged = call.state().judges_buffers();
    let (all, mut work, mut is_indexed) = (|| (0..if is_judged { draws } else { 0 }).map_while(&each), 0u64, false);
    for draw in all() {
        work = work.saturating_add(draw?.vertex_count());
        is_indexed = draw?.index_type().is_some();
    }
    driverless::judge(call, mode, Fetch::Other { is_indexed })?;
    let is_plain = |call: &mut Call| plain_draws(call, all().map(Result::ok));
    submit(call, Submission { mode: Some(mode), work }, is_plain, |inspection| {
        inspection.multi_draw(all().flatten().collect())
    })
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
    glMultiDrawElementsBaseVertex(call, mode, counts, kind, indices, draws, In::NULL)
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
    begin(call)?;
    count(draws)?;
    let kind = call.profile().index_type(kind)?;
    multi_draw(call, mode, draws, |index| {
        Some(Draw::indexed(counts.get(index)?, kind, indices.get(index)?, bases.get(index).unwrap_or(0)))
    })
}

/// Other modes are left to the handler, since the arrays must not be read in a call that is invalid.
#[inline(always)]
fn count_if_usual(mode: GLenum, draws: GLsizei) -> Option<u32> {
    u32::try_from(draws).ok().filter(|_| mode <= GL_TRIANGLE_FAN)
}

#[inline(always)]
pub fn glMultiDrawArrays_fast(
    fast: &mut FastPath,
    mode: GLenum,
    firsts: In<GLint>,
    counts: In<GLsizei>,
    draws: GLsizei,
) -> Next {
    submit_fast(fast, false, move |model| are_plain_arrays(model, firsts, counts, count_if_usual(mode, draws)?))
}

#[inline(never)]
fn are_plain_arrays(model: &mut Model, firsts: In<GLint>, counts: In<GLsizei>, draws: u32) -> Option<()> {
    plain::multi_draw::<OwnMemory>(
        model,
        draws,
        #[inline(always)]
        move |index| Draw::arrays(firsts.get(index)?, counts.get(index)?).ok(),
    )
}

#[inline(always)]
pub fn glMultiDrawElements_fast(
    fast: &mut FastPath,
    mode: GLenum,
    counts: In<GLsizei>,
    kind: GLenum,
    indices: In<usize>,
    draws: GLsizei,
) -> Next {
    glMultiDrawElementsBaseVertex_fast(fast, mode, counts, kind, indices, draws, In::NULL)
}

#[inline(always)]
pub fn glMultiDrawElementsBaseVertex_fast(
    fast: &mut FastPath,
    mode: GLenum,
    counts: In<GLsizei>,
    kind: GLenum,
    indices: In<usize>,
    draws: GLsizei,
    bases: In<GLint>,
) -> Next {
    submit_fast(fast, true, move |model| {
        are_plain_elements(model, counts, kind, indices, count_if_usual(mode, draws)?, bases)
    })
}

#[inline(never)]
fn are_plain_elements(
    model: &mut Model,
    counts: In<GLsizei>,
    kind: GLenum,
    indices: In<usize>,
    draws: u32,
    bases: In<GLint>,
) -> Option<()> {
    let kind = model.profile.known_index_type(kind)?;
    plain::multi_draw::<OwnMemory>(
        model,
        draws,
        #[inline(always)]
        move |index| Draw::indexed(counts.get(index)?, kind, indices.get(index)?, bases.get(index).unwrap_or(0)).ok(),
    )
}
