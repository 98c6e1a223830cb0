//! Giving blocks their bindings.

use crate::gl::context::Model;
use crate::gl::errors::{require, require_index};
use crate::gl::legacy::commands::lists::{LIST_SWITCHES, unless_listed};
use crate::gl::objects::judged::forward;
use crate::gl::programs::errors::{NO_SUCH_PROGRAM, SHADER_AS_PROGRAM};
use crate::gl::programs::{GivenBinding, ProgramError};
use crate::gl::types::*;
use crate::gl::{Call, Driver, Outcome, Verdict};
use crate::glsl::Block;
use crate::registry::Target;

fn check_block_binding(
    driver: &dyn Driver,
    model: &Model,
    name: GLuint,
    target: Target,
    index: GLuint,
    binding: GLuint,
) -> Verdict {
    let Some(blocks) = driver.block_count(&model.profile, name, target) else {
        return Err(if driver.is_shader(name) { SHADER_AS_PROGRAM } else { NO_SUCH_PROGRAM }.into());
    };

    require(index < blocks, ProgramError::NoSuchBlock { target, index, binding, blocks })?;
    require_index("binding index", binding, model.slot_count(target))
}

/// Many programs repeat their block bindings before every draw, and then nothing need be asked again.
fn bind_block(call: &mut impl Call, name: GLuint, target: Target, index: GLuint, binding: GLuint) -> Outcome {
    unless_listed(call, LIST_SWITCHES)?;
    let is_this = |block: &Block| (block.target, block.index, block.binding) == (target, index, binding);
    let is_repeat = call.objects().shaders.usages.get(&name).is_some_and(|usage| usage.blocks.iter().any(is_this));
    if !is_repeat && call.profile().has_programs() {
        check_block_binding(call.driver(), call.model(), name, target, index, binding)?;
    }
    if !is_repeat || call.is_strict() {
        call.origin();
    }
    forward(call);
    let origin = call.model().origin;
    let mut objects = call.objects();
    let given = &mut objects.shaders.block_bindings.entry(name).or_default().given;
    let old = given.get(&(target, index)).copied();
    let before = old.and_then(|old| if old.binding == binding { old.before } else { Some(old.binding) });
    given.insert((target, index), GivenBinding { binding, by: origin, before });
    if !is_repeat || old.is_none() {
        objects.revise_usage(name, |usage| {
            for block in usage.blocks.iter_mut().filter(|block| (block.target, block.index) == (target, index)) {
                block.binding = binding;
            }
        });
    }
    Ok(())
}

pub fn glUniformBlockBinding(call: &mut impl Call, name: GLuint, index: GLuint, binding: GLuint) -> Outcome {
    bind_block(call, name, Target::Uniform, index, binding)
}

pub fn glShaderStorageBlockBinding(call: &mut impl Call, name: GLuint, index: GLuint, binding: GLuint) -> Outcome {
    bind_block(call, name, Target::Storage, index, binding)
}
