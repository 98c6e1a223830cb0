//! The driver as the careful functions ask it.

use crate::driver::pipeline::Pipeline;
use crate::driver::targets;
use crate::driver::{ask, gl, programs, reflect, system};
use crate::driver::{images, logs, uniforms};
use crate::gl::Driver;
use crate::gl::context::Model;
use crate::gl::feedback::Capture;
use crate::gl::framebuffers::Output;
use crate::gl::objects::ObjectKind;
use crate::gl::programs::Linked;
use crate::gl::programs::{SamplerUniform, Shaders, Uniforms};
use crate::gl::textures::Gap;
use crate::gl::textures::PixelStore;
use crate::gl::textures::UnitState;
use crate::registry::TextureTarget;
use crate::registry::enums::*;
use crate::registry::{Profile, Target, Version};
use std::ops::Range;
use std::ops::RangeInclusive;
use std::sync::Arc;

pub struct SystemDriver;

impl Driver for SystemDriver {
    fn integer(&self, query: u32) -> u32 {
        ask::integer(query)
    }

    fn capture(&self, profile: &Profile) -> Capture {
        ask::capture(profile)
    }

    fn pixel_store(&self, profile: &Profile) -> [PixelStore; 2] {
        ask::pixel_store(profile)
    }

    fn texture_size(&self, target: u32, level: i32) -> [u32; 3] {
        ask::texture_size(target, level)
    }

    fn query_object(&self, name: u32, query: u32) -> u64 {
        ask::query_object(name, query)
    }

    fn draw_nothing(&self, mode: u32) {
        // SAFETY: it takes integers.
        unsafe { gl!(glDrawArrays, mode, 0, 0) };
    }

    fn prepare_for_draw(&self, model: &mut Model) {
        programs::prepare_for_draw(model);
    }

    fn linked(&self, Model { profile, group, .. }: &Model, program: u32) -> Option<Linked> {
        if !profile.has_programs() {
            return None;
        }
        let program = reflect::Program::new(profile, program)?;
        let mut linked = program.linked(|shader| group.lock().shaders.compiled.get(&shader).cloned());
        let compile = |shader| {
            let names = &group.lock().shaders.names;
            let object = names.get(shader).or_else(|| Some(&names.last_deleted(shader)?.object));
            object.map(|object| object.state.clone()).unwrap_or_default()
        };
        linked.compiles = linked.shaders.iter().map(|&shader| compile(shader)).collect();
        linked.failure = logs::first_failure(profile, &linked.shaders, |shader| compile(shader).compiled_by);
        Some(linked)
    }

    fn compiled_source(&self, profile: &Profile, shader: u32) -> Option<String> {
        let is_compiled = profile.has_programs()
            && profile.version >= Version(20)
            && reflect::is_shader(shader)
            && reflect::shader_parameter(shader, GL_SHADER_SOURCE_LENGTH) > 0
            && reflect::shader_parameter(shader, GL_COMPILE_STATUS) != 0;
        is_compiled.then(|| reflect::shader_source(shader))
    }

    fn block_count(&self, profile: &Profile, program: u32, target: Target) -> Option<u32> {
        Some(reflect::Program::new(profile, program)?.block_count(target))
    }

    fn is_shader(&self, name: u32) -> bool {
        reflect::is_shader(name)
    }

    fn exists(&self, profile: &Profile, kind: ObjectKind, name: u32) -> Option<bool> {
        ask::has_kind(profile, kind).then(|| ask::exists(profile, kind, name))
    }

    fn log_if_unlinked(&self, profile: &Profile, program: u32) -> Option<String> {
        let program = reflect::Program::new(profile, program)?;
        (program.parameter(GL_LINK_STATUS) == 0).then(|| logs::of_program(&program))
    }

    fn uniform_owner(&self, model: &mut Model) -> u32 {
        programs::uniform_owner(model)
    }

    fn uniforms(&self, profile: &Profile, shaders: &mut Shaders, program: u32) -> Option<Arc<Uniforms>> {
        uniforms::of(profile, shaders, program)
    }

    fn read_units(&self, uniforms: &Uniforms, positions: Range<usize>) {
        uniforms::read_units(uniforms, positions);
    }

    fn read_unit(&self, sampler: &SamplerUniform) {
        uniforms::read_unit(sampler);
    }

    fn unit(&self, profile: &Profile, unit: u32, target: TextureTarget) -> Option<UnitState> {
        images::unit(profile, unit, target)
    }

    fn gap(&self, profile: &Profile, unit: u32, target: TextureTarget, levels: RangeInclusive<u32>) -> Option<Gap> {
        images::gap(profile, unit, target, levels)
    }

    fn written_outputs(&self, profile: &Profile) -> Vec<Output> {
        let target = targets::for_draws(profile);
        Pipeline::ask(profile, &target).written(&target)
    }

    fn is_textured_in_2d(&self, profile: &Profile, unit: u32) -> bool {
        images::is_textured_in_2d(profile, unit)
    }

    fn framebuffer_status(&self, profile: &Profile, target: u32, named: Option<u32>) -> Option<(u32, u32)> {
        images::framebuffer_status(profile, target, named)
    }

    fn drawing_stages(&self, model: &Model) -> u32 {
        ask::drawing_stages(model)
    }

    fn is_bypassed(&self) -> bool {
        system::is_bypassed()
    }

    fn has_compute_api(&self) -> bool {
        system::has_compute_api()
    }
}
