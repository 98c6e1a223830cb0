//! The driver as the careful functions ask it.

use crate::driver::{ask, gl, programs, reflect, system};
use crate::gl::Driver;
use crate::gl::context::Model;
use crate::gl::feedback::Capture;
use crate::gl::programs::Linked;
use crate::gl::textures::PixelStore;
use crate::registry::enums::*;
use crate::registry::{Profile, Target, Version};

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
        Some(
            reflect::Program::new(profile, program)?
                .linked(|shader| group.lock().shaders.compiled.get(&shader).cloned()),
        )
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

    fn is_bypassed(&self) -> bool {
        system::is_bypassed()
    }

    fn has_compute_api(&self) -> bool {
        system::has_compute_api()
    }
}
