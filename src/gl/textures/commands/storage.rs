//! Giving textures their storage. These commands differ only in which arguments they have, and find those by role.

use crate::gl::PixelEvent;
use crate::gl::objects::Setting;
use crate::gl::objects::judged::note;
use crate::gl::objects::judged::{forward, is_accepted};
use crate::gl::textures::Level;
use crate::gl::textures::StoredImage;
use crate::gl::textures::state::texture::LEVELS;
use crate::gl::types::*;
use crate::gl::{Call, Outcome};
use crate::registry::Property;
use crate::registry::{Role, TextureTarget};

fn target(call: &impl Call) -> Option<TextureTarget> {
    TextureTarget::of_image(call.argument(Role::ImageTarget)? as u32)
}

/// The texture that a call names, or else the one that the driver has on its target. `None` for a default texture, and
/// while a display list is compiled.
pub fn texture_of(call: &mut impl Call) -> Option<u32> {
    let name = match (call.argument(Role::TextureName), call.argument(Role::Texture)) {
        _ if call.model().list.is_some() => 0,
        (Some(name), _) => name as u32,
        // It is on a unit other than the active one.
        (None, Some(_)) => 0,
        (None, None) => {
            let target = target(call).filter(|&target| call.profile().has_texture_target(target))?;
            call.driver().integer(target.query())
        }
    };
    (name != 0).then_some(name)
}

/// Follows a call that has been forwarded, and that defines an image.
pub fn follow_definition(call: &mut impl Call) {
    if !is_accepted(call) {
        return;
    }
    let (image, target) = (StoredImage::of_call(call), target(call));
    if let Some(name) = texture_of(call).filter(|_| image.levels.start < LEVELS) {
        call.objects().change_texture(name, image.by, |texture| {
            if texture.target.value.is_none() {
                texture.target = Setting { value: target, set_by: image.by };
            }
            texture.define(image);
        });
        call.handling_pixels(PixelEvent::Define(name));
    }
}

pub fn define(call: &mut impl Call) -> Outcome {
    forward(call);
    follow_definition(call);
    if call.command().has(Property::ReadsFramebuffer) {
        call.handling_pixels(PixelEvent::Read);
    }
    Ok(())
}

#[allow(clippy::too_many_arguments, reason = "GL's own")]
pub fn glTextureView(
    call: &mut impl Call,
    view: GLuint,
    _: GLenum,
    original: GLuint,
    _: GLenum,
    _: GLuint,
    _: GLuint,
    _: GLuint,
    _: GLuint,
) -> Outcome {
    call.handling_pixels(PixelEvent::Expose(original));
    define(call)?;
    call.handling_pixels(PixelEvent::Expose(view));
    Ok(())
}

/// Any call that copies from the framebuffer to part of a texture.
pub fn copy_from_framebuffer(call: &mut impl Call) -> Outcome {
    handle_texture(call, PixelEvent::CopyTo);
    note(call)
}

/// Tells the hooks of the texture that a call names or has bound.
pub fn handle_texture(call: &mut impl Call, event: fn(u32) -> PixelEvent) {
    if call.is_strict() {
        let event = texture_of(call).map_or(PixelEvent::Anything, event);
        call.handling_pixels(event);
    }
}

pub fn generate_mipmaps(call: &mut impl Call) -> Outcome {
    forward(call);
    if is_accepted(call)
        && let Some(name) = texture_of(call)
    {
        let by = call.model().origin;
        call.handling_pixels(PixelEvent::ReadTexture(name));
        call.objects().change_texture(name, None, |texture| {
            let (level, target) = (texture.levels.base.value, texture.target.value.unwrap_or(TextureTarget::Plane));
            if let Some(base) = texture.image(level, None).filter(|base| !base.is_immutable).cloned()
                && let Some(Level { size: [width, height, depth], .. }) = base.level(target, level + 1)
            {
                let (levels, size) = (level + 1..LEVELS, Some([width, height]));
                texture.define(StoredImage { levels, face: None, size, depth, by, ..base });
            }
        });
    }
    Ok(())
}
