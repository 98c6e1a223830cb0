//! Making and deleting textures and samplers.

use crate::gl::PixelEvent;
use crate::gl::objects::judged::{delete, forward, generate, is_accepted};
use crate::gl::objects::{Birth, ObjectKind, Setting};
use crate::gl::types::*;
use crate::gl::{Call, Outcome};
use crate::registry::{Role, TextureTarget};
use crate::sys::client::pointer::{In, Out};

pub fn glGenTextures(call: &mut impl Call, n: GLsizei, names: Out<GLuint>) -> Outcome {
    generate(call, ObjectKind::Texture, Birth::AtFirstBind, n, names)
}

pub fn glCreateTextures(call: &mut impl Call, target: GLenum, n: GLsizei, names: Out<GLuint>) -> Outcome {
    generate(call, ObjectKind::Texture, Birth::AtOnce, n, names)?;
    if is_accepted(call) {
        let target = Setting { value: TextureTarget::from_value(target), set_by: call.origin() };
        for name in (0..).map_while(|index| names.get(index)).filter(|&name| name != 0) {
            call.objects().change_texture(name, target.set_by, |texture| texture.target = target);
        }
    }
    Ok(())
}

pub fn glDeleteTextures(call: &mut impl Call, _: GLsizei, names: In<GLuint>) -> Outcome {
    delete(call, ObjectKind::Texture, names, |call, name| {
        let model = call.model();
        model.units.unbind_texture(name, model.origin);
        if model.framebuffers.drawn_textures.contains(&name) {
            model.follow_draw_framebuffer();
        }
    })
}

pub fn glGenSamplers(call: &mut impl Call, n: GLsizei, names: Out<GLuint>) -> Outcome {
    generate(call, ObjectKind::Sampler, Birth::AtOnce, n, names)
}

pub fn glDeleteSamplers(call: &mut impl Call, _: GLsizei, names: In<GLuint>) -> Outcome {
    delete(call, ObjectKind::Sampler, names, |call, name| {
        let model = call.model();
        model.units.unbind_sampler(name, model.origin);
    })
}

/// Any call that returns a handle, by which shaders reach a texture with no unit.
pub fn give_handle(call: &mut impl Call) -> Outcome<usize> {
    let handle = forward(call);
    if let Some(name) = call.argument(Role::TextureName).filter(|_| handle != 0 && is_accepted(call)) {
        call.handling_pixels(PixelEvent::Expose(name as u32));
        let mut objects = call.objects();
        objects.change_texture(name as u32, None, |texture| texture.has_handle = true);
        // What is known of programs' samplers goes with their usages.
        if !std::mem::replace(&mut objects.shaders.has_texture_handles, true) {
            objects.shaders.usages.clear();
            objects.programs_changed();
        }
    }
    Ok(handle)
}
