//! The errors that a driver would give a draw or a dispatch, where there is none to give them.

use crate::gl::ErrorCode;
use crate::gl::draw::Work;
use crate::gl::types::*;
use crate::gl::{Call, Outcome};

pub fn judge_without_driver(call: &mut impl Call, mode: GLenum, work: &Work) -> Outcome {
    if call.is_driverless() { judge_draw(call, mode, work) } else { Ok(()) }
}

/// The mistakes that an inspection explains best only raise their error here.
#[cold]
fn judge_draw(call: &mut impl Call, mode: GLenum, work: &Work) -> Outcome {
    call.driver().prepare_for_draw(call.model());
    let driver = call.driver();
    if call.has_stand_in()
        && let Err(rejection) = call.consult(|| driver.draw_nothing(mode))
    {
        call.raise(rejection.code().unwrap_or(ErrorCode::Operation));
        return Ok(());
    }
    let model = call.model();
    model.check_capture(mode, work)?;
    if !(model.has_usable_sources(work) && model.take_room_for_capture(mode, work)) {
        call.raise(ErrorCode::Operation);
    }
    Ok(())
}
