//! State outside buffers that decides which bytes a call uses: primitive restart and pixel storage.

use crate::gl::context::Model;
use crate::gl::context::state::debug_output::is_about_debug_output;
use crate::gl::errors::require;
use crate::gl::legacy::commands::arrays::{client_texture, texture_location};
use crate::gl::legacy::commands::lists::{LIST_SWITCHES, unless_listed};
use crate::gl::objects::Origin;
use crate::gl::raster;
use crate::gl::types::*;
use crate::gl::vertex_arrays::state::array::location;
use crate::gl::{Call, Command, ErrorCode, Group, Outcome, Rejection, Unknown, Verdict};
use crate::registry::enums::*;
use crate::registry::{Feature, enum_name, is_enum};

/// What `glEnable` switches, as far as the model goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Capability {
    Restart,
    FixedRestart,
    RasterizerDiscard,
    /// Mesa takes the fixed-function arrays here too.
    Array {
        location: u32,
    },
    Unmodelled,
}

#[derive(Clone, Copy)]
pub struct Switch {
    capability: GLenum,
    on: bool,
}

impl Command for Switch {
    type Valid = Capability;
    const MAY_FAIL_UNSEEN: bool = true;

    fn look_up(self, call: &mut impl Call) -> Outcome {
        match self.capability {
            GL_PRIMITIVE_RESTART | GL_PRIMITIVE_RESTART_FIXED_INDEX => unless_listed(call, LIST_SWITCHES)?,
            // A list that has it may be called at any time.
            GL_RASTERIZER_DISCARD => {
                let model = call.model();
                model.may_discard |= self.on && model.profile.has(Feature::Feedback);
            }
            GL_TEXTURE_COORD_ARRAY if call.profile().has_fixed_function() => _ = client_texture(call)?,
            _ => {}
        }
        Ok(())
    }

    fn validate(self, gl: &Model, _: &mut impl Group) -> Verdict<Capability> {
        let profile = &gl.profile;
        let with = |feature, capability| {
            if !profile.has(feature) {
                profile.leave_to_driver(Unknown::Capability)?;
                return Err(Rejection::Unrelated(ErrorCode::Enum));
            }
            Ok(capability)
        };
        match (self.capability, location::of_capability(self.capability)) {
            (GL_PRIMITIVE_RESTART, _) => with(Feature::Restart, Capability::Restart),
            (GL_PRIMITIVE_RESTART_FIXED_INDEX, _) => with(Feature::FixedRestart, Capability::FixedRestart),
            (GL_RASTERIZER_DISCARD, _) if profile.has(Feature::Feedback) => Ok(Capability::RasterizerDiscard),
            (_, Some(location::TEXTURE)) if profile.has_fixed_function() => {
                Ok(Capability::Array { location: texture_location(gl.client.texture.unwrap_or(u32::MAX))? })
            }
            (_, Some(location)) if profile.has_fixed_function() => Ok(Capability::Array { location }),
            (capability, location) => {
                let may_exist = !profile.driverless || is_enum(capability) && location.is_none();
                require(may_exist, Rejection::Unrelated(ErrorCode::Enum))?;
                Ok(Capability::Unmodelled)
            }
        }
    }

    fn check(self, _: &Capability, _: &mut Model, _: &mut impl Group) -> bool {
        !is_about_debug_output(self.capability)
    }

    fn inspect(self, valid: &mut Capability, _: bool, call: &mut impl Call) -> Outcome {
        raster::commands::follow(call, self.capability, self.on);
        if matches!(valid, Capability::Unmodelled | Capability::RasterizerDiscard) && call.is_driverless() {
            call.unmodelled(&format!("the capability {}", enum_name(self.capability)));
        }
        Ok(())
    }

    fn apply(self, valid: Capability, gl: &mut Model, _: &mut impl Group, origin: Origin) {
        match valid {
            Capability::Restart => gl.client.switch_restart(origin, |restart| restart.enabled = self.on),
            Capability::FixedRestart => gl.client.switch_restart(origin, |restart| restart.fixed = self.on),
            Capability::Array { location } => gl.arrays.current_mut().enable(location, self.on, origin),
            Capability::RasterizerDiscard => gl.may_discard |= self.on,
            Capability::Unmodelled => {}
        }
    }
}

pub fn glEnable(capability: GLenum) -> Switch {
    Switch { capability, on: true }
}

pub fn glDisable(capability: GLenum) -> Switch {
    Switch { capability, on: false }
}

pub fn glPrimitiveRestartIndex(call: &mut impl Call, index: GLuint) -> Outcome {
    unless_listed(call, LIST_SWITCHES)?;
    let model = call.model();
    model.client.restart_index_by = model.origin;
    if let Some(restart) = &mut model.client.restart {
        restart.index = index;
    }
    call.finish()
}

pub fn glPrimitiveRestartIndexNV(call: &mut impl Call, index: GLuint) -> Outcome {
    glPrimitiveRestartIndex(call, index)
}

pub fn glPixelStorei(call: &mut impl Call, name: GLenum, value: GLint) -> Outcome {
    call.may_fail_unseen();
    call.model().set_pixel_store(name, value)?;
    call.finish()
}

pub fn glPixelStoref(call: &mut impl Call, name: GLenum, value: GLfloat) -> Outcome {
    glPixelStorei(call, name, value.round() as GLint)
}
