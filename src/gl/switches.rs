//! State outside buffers that decides which bytes a call uses: primitive restart and pixel storage.

use super::prelude::*;
use super::{fixed_function, legacy};

#[inline(always)]
pub(super) fn is_followed(capability: GLenum) -> bool {
    matches!(capability, GL_PRIMITIVE_RESTART | GL_PRIMITIVE_RESTART_FIXED_INDEX)
        || fixed_function::array_location(capability).is_some()
}

fn change_restart(call: &mut Call, feature: Option<Feature>, change: impl FnOnce(&mut Restart)) -> Outcome {
    legacy::unless_listed(call, legacy::LIST_SWITCHES)?;
    if feature.is_some_and(|feature| !call.profile().has(feature)) {
        call.profile().quirk("capability")?;
        return Err(Rejection::Unrelated(ErrorCode::Enum).into());
    }
    call.model().change_restart(change);
    call.finish()
}

fn enable(call: &mut Call, capability: GLenum, on: bool) -> Outcome {
    call.unpredictable();
    match capability {
        GL_PRIMITIVE_RESTART => change_restart(call, Some(Feature::Restart), |restart| restart.enabled = on),
        GL_PRIMITIVE_RESTART_FIXED_INDEX => {
            change_restart(call, Some(Feature::FixedRestart), |restart| restart.fixed = on)
        }
        // Mesa takes the client arrays here too.
        _ if is_followed(capability) && call.profile().has_fixed_function() => {
            fixed_function::enable(call, WhichArray::Current, capability, None, on)
        }
        _ if call.is_driverless() => {
            super::unmodelled(&format!("the capability {}", crate::registry::enum_name(capability)));
            Ok(())
        }
        _ => call.finish(),
    }
}

pub fn glEnable(call: &mut Call, capability: GLenum) -> Outcome {
    enable(call, capability, true)
}

pub fn glDisable(call: &mut Call, capability: GLenum) -> Outcome {
    enable(call, capability, false)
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
