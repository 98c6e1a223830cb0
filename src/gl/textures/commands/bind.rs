//! Binding textures and samplers to units.

use crate::gl::context::Model;
use crate::gl::errors::require;
use crate::gl::objects::judged::note;
use crate::gl::objects::judged::{forward, is_accepted};
use crate::gl::objects::{Origin, Setting};
use crate::gl::textures::Facts;
use crate::gl::textures::state::units::MOST_UNITS;
use crate::gl::types::*;
use crate::gl::{Call, Command, Group, Outcome, Rejection, Verdict};
use crate::registry::enums::*;
use crate::registry::{Target, TextureTarget};
use crate::sys::client::pointer::In;

impl Model {
    #[inline]
    fn bind_texture(&mut self, unit: u32, target: TextureTarget, name: u32, origin: Origin) {
        let Facts { target: own, is_dead, .. } = self.texture_facts(name);
        if own.is_none() && name != 0 && !is_dead {
            self.fix_target(name, target, origin);
        }
        // GL refuses a texture of another target.
        if own.is_none_or(|own| own == target) {
            let (epoch, unit) = (self.units.epoch, self.units.unit(unit));
            unit.textures[target as usize] = Setting { value: name, set_by: origin };
            unit.bound_in[target as usize] = epoch;
            self.draw_caches.forget_blocks();
        }
    }

    #[cold]
    fn fix_target(&mut self, name: u32, target: TextureTarget, origin: Origin) {
        self.group
            .lock()
            .change_texture(name, origin, |texture| texture.target = Setting { value: Some(target), set_by: origin });
    }

    /// Binds a texture to its own target, or with 0 empties the unit.
    #[inline]
    fn bind_to_unit(&mut self, unit: u32, name: u32, origin: Origin) {
        if name == 0 {
            for bound in self.units.unit(unit).textures.iter_mut().filter(|bound| bound.value != 0) {
                *bound = Setting { value: 0, set_by: origin };
            }
            self.draw_caches.forget_blocks();
        } else if let Some(target) = self.texture_facts(name).target {
            self.bind_texture(unit, target, name, origin);
        }
    }

    #[inline]
    fn bind_sampler(&mut self, unit: u32, name: u32, origin: Origin) {
        if name != 0 {
            self.sampler_facts(name);
        }
        self.units.unit(unit).sampler = Setting { value: name, set_by: origin };
        self.draw_caches.forget_blocks();
    }
}

/// The driver judges all of these, but for a buffer's target in place of a texture's.
#[derive(Clone, Copy)]
pub enum Bind {
    ActiveUnit(u32),
    Texture { target: GLenum, name: GLuint },
    TextureToUnit { unit: GLuint, name: GLuint },
    Sampler { unit: GLuint, name: GLuint },
}

impl Command for Bind {
    type Valid = ();
    const MAY_FAIL_UNSEEN: bool = true;

    #[inline(always)]
    fn validate(self, _: &Model, _: &mut impl Group) -> Verdict {
        let Self::Texture { target, .. } = self else { return Ok(()) };
        let is_for_buffers = TextureTarget::from_value(target).is_none() && Target::from_value(target).is_some();
        require(!is_for_buffers, Rejection::BadTarget { target, wanted: Some("a texture target") })
    }

    fn inspect(self, (): &mut (), _: bool, call: &mut impl Call) -> Outcome {
        if !matches!(self, Self::Texture { .. }) {
            call.unmodelled_command();
        }
        Ok(())
    }

    #[inline(always)]
    fn apply(self, (): (), gl: &mut Model, _: &mut impl Group, origin: Origin) {
        match self {
            _ if origin.is_none() => {}
            Self::ActiveUnit(unit @ ..MOST_UNITS) => gl.units.active = unit,
            Self::Texture { target, name } => {
                if let Some(target) = TextureTarget::from_value(target) {
                    gl.bind_texture(gl.units.active, target, name, origin);
                }
            }
            Self::TextureToUnit { unit: unit @ ..MOST_UNITS, name } => gl.bind_to_unit(unit, name, origin),
            Self::Sampler { unit: unit @ ..MOST_UNITS, name } => gl.bind_sampler(unit, name, origin),
            _ => {}
        }
    }
}

pub fn glActiveTexture(unit: GLenum) -> Bind {
    Bind::ActiveUnit(unit.wrapping_sub(GL_TEXTURE0))
}

pub fn glBindTexture(target: GLenum, name: GLuint) -> Bind {
    Bind::Texture { target, name }
}

pub fn glBindTextureUnit(unit: GLuint, name: GLuint) -> Bind {
    Bind::TextureToUnit { unit, name }
}

pub fn glBindSampler(unit: GLuint, name: GLuint) -> Bind {
    Bind::Sampler { unit, name }
}

pub fn glBindMultiTextureEXT(call: &mut impl Call, unit: GLenum, target: GLenum, name: GLuint) -> Outcome {
    forward(call);
    if let (unit @ ..MOST_UNITS, Some(target)) = (unit.wrapping_sub(GL_TEXTURE0), TextureTarget::from_value(target))
        && is_accepted(call)
    {
        let model = call.model();
        model.bind_texture(unit, target, name, model.origin);
    }
    Ok(())
}

/// A null list stands for zeros.
fn bind_run(
    call: &mut impl Call,
    first: GLuint,
    count: GLsizei,
    names: In<GLuint>,
    bind: fn(&mut Model, u32, u32, Origin),
) -> Outcome {
    forward(call);
    let count = u32::try_from(count).unwrap_or(0);
    if first.saturating_add(count) <= MOST_UNITS && is_accepted(call) {
        let model = call.model();
        for index in 0..count {
            bind(model, first + index, names.get(index).unwrap_or(0), model.origin);
        }
    }
    Ok(())
}

pub fn glBindTextures(call: &mut impl Call, first: GLuint, count: GLsizei, names: In<GLuint>) -> Outcome {
    bind_run(call, first, count, names, Model::bind_to_unit)
}

pub fn glBindSamplers(call: &mut impl Call, first: GLuint, count: GLsizei, names: In<GLuint>) -> Outcome {
    bind_run(call, first, count, names, Model::bind_sampler)
}

pub fn glTextureBarrier(call: &mut impl Call) -> Outcome {
    call.model().units.has_had_barrier = true;
    note(call)
}
