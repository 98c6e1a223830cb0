//! Asks the driver what an image uniform leads to.

use crate::driver::ask::{indexed, integer};
use crate::driver::gl;
use crate::glsl::ImageUniform;
use crate::registry::enums::*;

pub struct BoundImage {
    pub unit: u32,
    pub texture: u32,
    pub level: u32,
    /// `None` for all of them.
    pub layer: Option<u32>,
    pub access: u32,
    pub format: u32,
}

/// `None` if its unit has no texture.
pub fn bound_to(uniform: &ImageUniform) -> Option<BoundImage> {
    // An image that has been given a handle answers with that.
    let mut value = [0u32; 2];
    // SAFETY: there is room for either.
    unsafe { gl!(glGetUniformiv, uniform.program, uniform.location, value.as_mut_ptr()) };
    let [unit, 0] = value else { return None };
    if unit >= integer(GL_MAX_IMAGE_UNITS) {
        return None;
    }
    let get = |query| indexed(query, unit);
    Some(BoundImage {
        unit,
        texture: Some(get(GL_IMAGE_BINDING_NAME)).filter(|&name| name != 0)?,
        level: get(GL_IMAGE_BINDING_LEVEL),
        layer: (get(GL_IMAGE_BINDING_LAYERED) == 0).then(|| get(GL_IMAGE_BINDING_LAYER)),
        access: get(GL_IMAGE_BINDING_ACCESS),
        format: get(GL_IMAGE_BINDING_FORMAT),
    })
}
