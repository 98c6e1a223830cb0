//! State outside buffers that decides which bytes a call uses: primitive restart and pixel storage.

use super::prelude::*;
use super::{fixed_function, legacy};
use crate::registry::{enum_name, is_enum};

fn change_restart(call: &mut Call, feature: Option<Feature>, change: impl FnOnce(&mut Restart)) -> Outcome {
    legacy::unless_listed(call, legacy::LIST_SWITCHES)?;
    if feature.is_some_and(|feature| !call.profile().has(feature)) {
        call.profile().leave_to_driver(Unknown::Capability)?;
        return Err(Rejection::Unrelated(ErrorCode::Enum).into());
    }
    let model = call.model();
    model.change_restart(change);
    let history = &mut model.history;
    *if feature.is_some() { &mut history.restart_switched_by } else { &mut history.restart_index_by } = model.origin;
    call.finish()
}

fn set_enabled(call: &mut Call, capability: GLenum, on: bool) -> Outcome {
    call.unpredictable();
    match capability {
        GL_PRIMITIVE_RESTART => change_restart(call, Some(Feature::Restart), |restart| restart.enabled = on),
        GL_PRIMITIVE_RESTART_FIXED_INDEX => {
            change_restart(call, Some(Feature::FixedRestart), |restart| restart.fixed = on)
        }
        // Mesa takes the client arrays here too.
        _ if is_modelled_capability(capability) && call.profile().has_fixed_function() => {
            fixed_function::set_enabled(call, WhichArray::Current, capability, None, on)
        }
        _ if call.is_driverless() => {
            require(is_enum(capability) && !is_modelled_capability(capability), Rejection::Unrelated(ErrorCode::Enum))?;
            call.unmodelled(&format!("the capability {}", enum_name(capability)));
            call.finish()
        }
        _ => call.finish(),
    }
}

pub fn glEnable(call: &mut Call, capability: GLenum) -> Outcome {
    set_enabled(call, capability, true)
}

#[inline(always)]
pub fn glEnable_fast(_: &mut FastPath, capability: GLenum) -> Next {
    if is_modelled_capability(capability) { Next::Slow } else { Next::Driver }
}

pub fn glDisable(call: &mut Call, capability: GLenum) -> Outcome {
    set_enabled(call, capability, false)
}

#[inline(always)]
pub fn glDisable_fast(fast: &mut FastPath, capability: GLenum) -> Next {
    glEnable_fast(fast, capability)
}

pub fn glPrimitiveRestartIndex(call: &mut Call, index: GLuint) -> Outcome {
    change_restart(call, None, |restart| restart.index = index)
}

pub fn glPrimitiveRestartIndexNV(call: &mut Call, index: GLuint) -> Outcome {
    glPrimitiveRestartIndex(call, index)
}

pub fn glPixelStorei(call: &mut Call, name: GLenum, value: GLint) -> Outcome {
    call.unpredictable();
    call.model().set_pixel_store(name, value)?;
    call.finish()
}

pub fn glPixelStoref(call: &mut Call, name: GLenum, value: GLfloat) -> Outcome {
    glPixelStorei(call, name, value.round() as GLint)
}
