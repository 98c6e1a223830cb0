//! Setting the parameters of textures and samplers, as far as they decide whether a sampler can read a texture.

use super::storage::texture_of;
use crate::gl::context::Model;
use crate::gl::objects::judged::{forward, is_accepted, note};
use crate::gl::objects::{Origin, Setting};
use crate::gl::types::*;
use crate::gl::{Call, Command, Group, Outcome, Verdict};
use crate::registry::Role;
use crate::registry::enums::*;
use crate::sys::client::pointer::In;

#[inline(always)]
fn is_followed(parameter: GLenum) -> bool {
    matches!(parameter, GL_TEXTURE_COMPARE_MODE | GL_DEPTH_STENCIL_TEXTURE_MODE)
}

/// The texture or sampler is found by role. `value` is read only once the driver has accepted the call.
fn set(call: &mut impl Call, parameter: GLenum, value: impl FnOnce() -> Option<u32>) -> Outcome {
    if !is_followed(parameter) {
        return note(call);
    }
    forward(call);
    let Some(value) = is_accepted(call).then(value).flatten() else { return Ok(()) };
    let compares = Setting { value: value != GL_NONE, set_by: call.origin() };
    if let Some(sampler) = call.argument(Role::Sampler) {
        call.objects().set_compare_mode(sampler as u32, compares);
    } else if let Some(name) = texture_of(call).filter(|&name| call.objects().texture_names.get(name).is_some()) {
        call.objects().change_texture(name, None, |texture| match parameter {
            GL_TEXTURE_COMPARE_MODE => texture.sampler.compares = compares,
            _ => texture.reads_stencil = value == GL_STENCIL_INDEX,
        });
    }
    Ok(())
}

#[derive(Clone, Copy)]
pub struct SetInteger {
    parameter: GLenum,
    value: GLint,
}

impl Command for SetInteger {
    type Valid = ();
    const MAY_FAIL_UNSEEN: bool = true;

    fn validate(self, _: &Model, _: &mut impl Group) -> Verdict {
        Ok(())
    }

    fn check(self, (): &(), _: &mut Model, _: &mut impl Group) -> bool {
        !is_followed(self.parameter)
    }

    fn inspect(self, (): &mut (), passed: bool, call: &mut impl Call) -> Outcome {
        call.unmodelled(call.command().name());
        if passed { Ok(()) } else { set(call, self.parameter, || Some(self.value as u32)) }
    }

    fn apply(self, (): (), _: &mut Model, _: &mut impl Group, _: Origin) {}
}

// The first argument of each is a target, a texture or a sampler.

pub fn glTexParameteri(_: GLenum, parameter: GLenum, value: GLint) -> SetInteger {
    SetInteger { parameter, value }
}

pub fn glTexParameterf(call: &mut impl Call, _: GLenum, parameter: GLenum, value: GLfloat) -> Outcome {
    set(call, parameter, || Some(value as u32))
}

pub fn glTexParameteriv(call: &mut impl Call, _: GLenum, parameter: GLenum, values: In<u32>) -> Outcome {
    set(call, parameter, || values.get(0))
}

pub fn glTexParameterfv(call: &mut impl Call, _: GLenum, parameter: GLenum, values: In<GLfloat>) -> Outcome {
    set(call, parameter, || Some(values.get(0)? as u32))
}
