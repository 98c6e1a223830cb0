//! Dispatches.

use crate::entry::call::{Call, Outcome};
use crate::gl::draw::commands::submit::{begin, plain_in_check_mode, submit};
use crate::gl::draw::errors::WORK_GROUPS;
use crate::gl::draw::{Submission, plain};
use crate::gl::errors::require;
use crate::gl::types::*;
use crate::gl::{ErrorCode, Rejection};
use crate::registry::Target;
use crate::sys::bytes::Strided;

pub fn glDispatchCompute(call: &mut Call, x: GLuint, y: GLuint, z: GLuint) -> Outcome {
    begin(call)?;
    let may_fit = x.max(y).max(z) <= WORK_GROUPS || !call.is_driverless();
    require(may_fit, Rejection::Unrelated(ErrorCode::Value))?;
    let groups = [x, y, z].into_iter().map(u64::from).fold(1, u64::saturating_mul);
    if groups == 0 {
        return call.finish();
    }
    submit(
        call,
        Submission { mode: None, work: groups },
        |call| plain_in_check_mode(call, |model| plain::dispatch(model)),
        |inspection| inspection.dispatch(None),
    )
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
