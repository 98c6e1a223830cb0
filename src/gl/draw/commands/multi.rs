//! Multi-draws, whose arguments are arrays.

use crate::entry::call::{Call, Outcome};
use crate::gl::Verdict;
use crate::gl::draw::commands::driverless::judge_without_driver;
use crate::gl::draw::commands::submit::{begin, plain_draws, submit};
use crate::gl::draw::{Draw, Fetch, Submission};
use crate::gl::errors::count;
use crate::gl::types::*;
use crate::sys::client::pointer::In;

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
    judge_without_driver(call, mode, Fetch::Other { is_indexed })?;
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
