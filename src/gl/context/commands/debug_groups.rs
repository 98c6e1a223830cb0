//! Entering and leaving debug groups.

use crate::gl::objects::commands::label;
use crate::gl::types::*;
use crate::gl::{Call, Outcome};
use crate::registry::enums::*;
use crate::sys::client::pointer::Text;

pub fn glPushDebugGroup(call: &mut impl Call, source: GLenum, _: GLuint, length: GLsizei, message: Text) -> Outcome {
    if matches!(source, GL_DEBUG_SOURCE_APPLICATION | GL_DEBUG_SOURCE_THIRD_PARTY) {
        call.model().debug_groups.push(label(length.try_into().ok(), message).unwrap_or_default());
    }
    call.may_fail_unseen();
    call.finish()
}

pub fn glPopDebugGroup(call: &mut impl Call) -> Outcome {
    call.model().debug_groups.pop();
    call.may_fail_unseen();
    call.finish()
}
