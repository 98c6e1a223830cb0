//! Giving textures their storage. These commands differ only in which arguments they have, and find those by role.

use crate::gl::objects::Setting;
use crate::gl::objects::judged::{forward, is_accepted};
use crate::gl::textures::StoredImage;
use crate::gl::textures::state::texture::LEVELS;
use crate::gl::{Call, Outcome};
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
    }
}

pub fn define(call: &mut impl Call) -> Outcome {
    forward(call);
    follow_definition(call);
    Ok(())
}

pub fn generate_mipmaps(call: &mut impl Call) -> Outcome {
    forward(call);
    if is_accepted(call)
        && let Some(name) = texture_of(call)
    {
        let by = call.model().origin;
        if let Some(texture) = call.objects().texture_names.get_mut(name)
            && let Some(base) = texture.base().filter(|base| !base.is_immutable).cloned()
        {
            let size = base.size.map(|size| size.map(|side| (side / 2).max(1)));
            texture.define(StoredImage { levels: base.levels.start + 1..LEVELS, face: None, size, by, ..base });
        }
    }
    Ok(())
}
