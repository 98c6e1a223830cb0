//! Dispatches.

use crate::gl::context::Model;
use crate::gl::draw::commands::submit::{begin, submit_and_finish};
use crate::gl::draw::errors::WORK_GROUPS;
use crate::gl::draw::{DrawCall, Work};
use crate::gl::errors::require;
use crate::gl::types::*;
use crate::gl::{Call, ErrorCode, Group, LazyLock, Outcome, Rejection, Verdict};
use crate::registry::Target;
use crate::registry::enums::*;
use crate::sys::bytes::Strided;

#[derive(Clone, Copy)]
pub struct Dispatch([GLuint; 3]);

impl DrawCall for Dispatch {
    /// How many work groups it has.
    type Valid = u64;

    fn mode(self) -> GLenum {
        GL_POINTS
    }

    fn validate_draw(self, gl: &Model, _: &mut impl Group) -> Verdict<u64> {
        let may_fit = !gl.profile.driverless || self.0.iter().all(|&groups| groups <= WORK_GROUPS);
        require(may_fit, Rejection::Unrelated(ErrorCode::Value))?;
        Ok(self.0.into_iter().map(u64::from).fold(1, u64::saturating_mul))
    }

    fn work(&groups: &u64) -> Work<'_> {
        Work::Dispatch { groups }
    }
}

pub fn glDispatchCompute(x: GLuint, y: GLuint, z: GLuint) -> Dispatch {
    Dispatch([x, y, z])
}

pub fn glDispatchComputeGroupSizeARB(x: GLuint, y: GLuint, z: GLuint, _: GLuint, _: GLuint, _: GLuint) -> Dispatch {
    Dispatch([x, y, z])
}

pub fn glDispatchComputeIndirect(call: &mut impl Call, offset: GLintptr) -> Outcome {
    begin(call)?;
    require(offset >= 0, Rejection::BadRange { offset, length: 12 })?;
    let (command, model) = (Strided::solid(&(offset as u64..offset as u64 + 12)), &*call.model());
    model.check_commands(Target::DispatchIndirect, command, &mut LazyLock::new(&model.group))?;
    submit_and_finish(call, GL_POINTS, &Work::DispatchIndirect(command))
}
