//! State outside buffers that decides which bytes a call uses: primitive restart and pixel storage.

use crate::entry::call::{Call, Outcome};
use crate::gl::errors::require;
use crate::gl::legacy::Restart;
use crate::gl::legacy::commands::arrays;
use crate::gl::legacy::commands::lists::{LIST_SWITCHES, unless_listed};
use crate::gl::legacy::state::client::is_modelled_capability;
use crate::gl::types::*;
use crate::gl::vertex_arrays::WhichArray;
use crate::gl::{ErrorCode, Rejection, Unknown};
use crate::registry::enums::*;
use crate::registry::{Feature, enum_name, is_enum};

fn change_restart(call: &mut Call, feature: Option<Feature>, change: impl FnOnce(&mut Restart)) -> Outcome {
    unless_listed(call, LIST_SWITCHES)?;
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
            arrays::set_enabled(call, WhichArray::Current, capability, None, on)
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

pub fn glDisable(call: &mut Call, capability: GLenum) -> Outcome {
    set_enabled(call, capability, false)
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
