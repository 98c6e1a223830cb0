//! What every draw and dispatch goes through on its way to the driver.

use crate::entry::call::{Call, Outcome};
use crate::entry::environment::OwnMemory;
use crate::gl::context::Model;
use crate::gl::draw::{Draw, Indirect, plain};
use crate::gl::errors::require;
use crate::gl::programs::commands::learn_program;
use crate::gl::types::*;
use crate::gl::{Inspection, Rejection, Unknown};
use crate::registry::Target;
use crate::registry::enums::*;
use crate::strict::draws::reads::{self, PlainReads};

/// A draw that is only compiled into a display list has its error, and its program, when the list runs.
pub fn begin(call: &mut Call) -> Outcome {
    call.unpredictable();
    Ok(require(call.state().list.is_none_or(|list| list.executes), Rejection::Unknown(Unknown::DisplayList))?)
}

/// A valid draw, or with no `mode` a dispatch. The driver may still refuse it, for its program or framebuffer.
pub struct Submission {
    pub mode: Option<GLenum>,
    /// An estimate of its vertices or work groups.
    pub work: u64,
}

/// Forwards the call, after an inspection unless `is_plain` finds that it needs none.
#[inline]
pub fn submit(
    call: &mut Call,
    submission: Submission,
    is_plain: impl FnOnce(&mut Call) -> Option<Outcome>,
    inspect: impl FnOnce(&mut Inspection),
) -> Outcome {
    call.flush(Target::Element);
    if !call.state().checks {
        return call.finish();
    }
    learn_program(call);
    call.model().mark_array_used();
    if call.state().advises || call.is_driverless() {
        return submit_inspected(call, submission, inspect);
    }
    if call.runs_unchecked()
        && let Some(outcome) = is_plain(call)
    {
        return outcome.and_then(|()| call.finish());
    }
    submit_inspected(call, submission, inspect)
}

#[inline(never)]
fn submit_inspected(
    call: &mut Call,
    Submission { mode, work }: Submission,
    inspect: impl FnOnce(&mut Inspection),
) -> Outcome {
    call.model().update_streams();
    let (mut captured, mut runs, checking) = (0, Vec::new(), call.checking(mode.is_some(), work));
    let mut is_approved = false;
    call.inspect(|inspection| {
        (inspection.mode, inspection.checking) = (mode.unwrap_or(GL_POINTS), checking);
        inspect(inspection);
        (captured, runs) = (inspection.captured, std::mem::take(&mut inspection.shader_runs));
        is_approved = inspection.approves_inputs();
    })?;
    if mode.is_some() {
        call.model().count_draw(captured);
    }
    if is_approved {
        let model = call.model();
        model.arrays.current_mut().streams.approved_for = model.programs.stamp;
    }
    if runs.is_empty() {
        return call.finish();
    }
    call.forward_checked(&mut runs.into(), mode.is_some());
    Ok(())
}

/// `None` unless all of `draws` are plainly right. In `strict` mode their reads are then noted, which may show a race.
pub fn plain_draws(call: &mut Call, draws: impl Iterator<Item = Option<Draw>> + Clone) -> Option<Outcome> {
    if !call.state().strict {
        return plain::draws::<OwnMemory>(call.model(), draws).map(Ok);
    }

    plain_strictly(call, |model, reads| reads::draws_strictly::<OwnMemory>(model, draws, reads))
}

/// The same for the draws of an indirect call.
pub fn plain_indirect(call: &mut Call, indirect: &Indirect) -> Option<Outcome> {
    if !call.state().strict {
        return plain::indirect::<OwnMemory>(call.model(), indirect).map(Ok);
    }
    plain_strictly(call, |model, reads| reads::indirect_strictly::<OwnMemory>(model, indirect, reads))
}

fn plain_strictly(
    call: &mut Call,
    is_plain: impl FnOnce(&mut Model, &mut PlainReads) -> Option<()>,
) -> Option<Outcome> {
    // The stack is taken first, which gives what has been prefetched the time to arrive.
    let (origin, mut reads) = (call.origin(), PlainReads::default());
    is_plain(call.model(), &mut reads)?;
    call.model().count_draw(0);
    Some(call.note_reads(&mut reads, origin))
}

/// The same as `plain_draws` for a call that only `check` mode can find plain.
pub fn plain_in_check_mode(call: &mut Call, is_plain: impl FnOnce(&mut Model) -> Option<()>) -> Option<Outcome> {
    if call.state().strict { None } else { is_plain(call.model()).map(Ok) }
}
