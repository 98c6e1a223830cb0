//! Setting the parameters of textures and samplers, as far as they decide whether a sampler can read a texture.

use super::storage::texture_of;
use crate::gl::context::Model;
use crate::gl::objects::judged::{forward, is_accepted, note};
use crate::gl::objects::{Origin, Setting};
use crate::gl::textures::{Facts, Filters, Holds, Sampler};
use crate::gl::types::*;
use crate::gl::{Call, Command, Group, Outcome, Verdict};
use crate::registry::Role;
use crate::registry::enums::*;
use crate::registry::{CommandId, TextureTarget};
use crate::sys::client::pointer::In;

/// The first argument of such a call.
#[derive(Clone, Copy)]
enum Owner {
    Bound(GLenum),
    Texture(GLuint),
    Sampler,
}

#[inline(always)]
fn is_followed(parameter: GLenum) -> bool {
    matches!(
        parameter,
        GL_TEXTURE_COMPARE_MODE
            | GL_DEPTH_STENCIL_TEXTURE_MODE
            | GL_TEXTURE_BASE_LEVEL
            | GL_TEXTURE_MAX_LEVEL
            | GL_TEXTURE_MIN_FILTER
            | GL_TEXTURE_MAG_FILTER
    )
}

/// Whether the model can do without a call. Many programs set a texture's filters whenever they bind it.
#[inline(always)]
fn is_plain(gl: &mut Model, owner: Owner, parameter: GLenum, value: u32) -> bool {
    if !matches!(parameter, GL_TEXTURE_MIN_FILTER | GL_TEXTURE_MAG_FILTER) {
        return !is_followed(parameter);
    }
    let name = match owner {
        Owner::Bound(target) => {
            TextureTarget::from_value(target).map(|target| gl.units.texture(gl.units.active, target).value)
        }
        Owner::Texture(name) => Some(name),
        Owner::Sampler => None,
    };
    name.is_some_and(|name| keeps_completeness(gl.texture_facts(name), parameter, value))
}

fn keeps_completeness(facts: Facts, parameter: GLenum, value: u32) -> bool {
    let old = facts.sampling.filters;
    let new =
        if parameter == GL_TEXTURE_MIN_FILTER { Filters { min: value, ..old } } else { Filters { mag: value, ..old } };
    let is_harmless = |filters| facts.holds == Holds::Floats && facts.usable.with(filters);
    new.use_mipmaps() == old.use_mipmaps() && is_harmless(old) && is_harmless(new)
}

fn apply(sampler: &mut Sampler, parameter: GLenum, setting: Setting<u32>) {
    match parameter {
        GL_TEXTURE_COMPARE_MODE => {
            sampler.compares = Setting { value: setting.value != GL_NONE, set_by: setting.set_by }
        }
        GL_TEXTURE_MIN_FILTER => sampler.min_filter = setting,
        GL_TEXTURE_MAG_FILTER => sampler.mag_filter = setting,
        _ => {}
    }
}

/// The texture or sampler is found by role. `value` is read only once the driver has accepted the call.
fn set(call: &mut impl Call, parameter: GLenum, value: impl FnOnce() -> Option<u32>) -> Outcome {
    if !is_followed(parameter) {
        return note(call);
    }
    forward(call);
    let Some(value) = is_accepted(call).then(value).flatten() else { return Ok(()) };
    let setting = Setting { value, set_by: call.origin() };
    if let Some(sampler) = call.argument(Role::Sampler) {
        call.objects().change_sampler(sampler as u32, |sampler| apply(sampler, parameter, setting));
    } else if let Some(name) = texture_of(call).filter(|&name| call.objects().texture_names.get(name).is_some()) {
        call.objects().change_texture(name, None, |texture| match parameter {
            GL_DEPTH_STENCIL_TEXTURE_MODE => texture.reads_stencil = value == GL_STENCIL_INDEX,
            GL_TEXTURE_BASE_LEVEL => (texture.levels.base, texture.is_confirmed) = (setting, false),
            GL_TEXTURE_MAX_LEVEL => (texture.levels.max, texture.is_confirmed) = (setting, false),
            _ => apply(&mut texture.sampler, parameter, setting),
        });
    }
    Ok(())
}

#[derive(Clone, Copy)]
pub struct SetInteger {
    owner: Owner,
    parameter: GLenum,
    value: GLint,
}

impl Command for SetInteger {
    type Valid = ();
    const MAY_FAIL_UNSEEN: bool = true;

    fn validate(self, _: &Model, _: &mut impl Group) -> Verdict {
        Ok(())
    }

    fn check(self, (): &(), gl: &mut Model, _: &mut impl Group) -> bool {
        is_plain(gl, self.owner, self.parameter, self.value as u32)
    }

    fn inspect(self, (): &mut (), passed: bool, call: &mut impl Call) -> Outcome {
        call.unmodelled_command();
        if passed { Ok(()) } else { set(call, self.parameter, || Some(self.value as u32)) }
    }

    fn apply(self, (): (), _: &mut Model, _: &mut impl Group, _: Origin) {}
}

pub fn glTexParameteri(target: GLenum, parameter: GLenum, value: GLint) -> SetInteger {
    SetInteger { owner: Owner::Bound(target), parameter, value }
}

pub fn glTextureParameteri(texture: GLuint, parameter: GLenum, value: GLint) -> SetInteger {
    SetInteger { owner: Owner::Texture(texture), parameter, value }
}

pub fn glSamplerParameteri(_: GLuint, parameter: GLenum, value: GLint) -> SetInteger {
    SetInteger { owner: Owner::Sampler, parameter, value }
}

// The first argument of each of these is a target, a texture or a sampler.

pub fn glTexParameterf(call: &mut impl Call, first: GLenum, parameter: GLenum, value: GLfloat) -> Outcome {
    let is_on_target = call.command() == CommandId::glTexParameterf && call.model().checks;
    if is_on_target && is_plain(call.model(), Owner::Bound(first), parameter, value as u32) {
        return note(call);
    }
    set(call, parameter, || Some(value as u32))
}

pub fn glTexParameteriv(call: &mut impl Call, _: GLenum, parameter: GLenum, values: In<u32>) -> Outcome {
    set(call, parameter, || values.get(0))
}

pub fn glTexParameterfv(call: &mut impl Call, _: GLenum, parameter: GLenum, values: In<GLfloat>) -> Outcome {
    set(call, parameter, || Some(values.get(0)? as u32))
}
