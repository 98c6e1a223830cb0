//! The errors that a driver would give a draw or a dispatch, where there is none to give them.

use crate::driver::gl;
use crate::entry::call::{Call, Outcome};
use crate::gl::draw::Fetch;
use crate::gl::programs::commands::learn_program;
use crate::gl::types::*;
use crate::registry::enums::*;

pub fn judge_without_driver(call: &mut Call, mode: GLenum, fetch: Fetch) -> Outcome {
    if call.is_driverless() { judge_draw(call, mode, fetch) } else { Ok(()) }
}

/// The mistakes that an inspection explains best only raise their error here.
#[cold]
fn judge_draw(call: &mut Call, mode: GLenum, fetch: Fetch) -> Outcome {
    learn_program(call);
    // SAFETY: it takes integers.
    if call.has_stand_in() && call.consult(|| unsafe { gl!(glDrawArrays, mode, 0, 0) }).is_err() {
        call.raise(GL_INVALID_OPERATION);
        return Ok(());
    }
    let model = call.model();
    model.check_capture(mode, fetch)?;
    if !(model.has_usable_sources(fetch) && model.take_room_for_capture(mode, fetch)) {
        call.raise(GL_INVALID_OPERATION);
    }
    Ok(())
}
