//! Image units. Their arguments are judged, and nothing is kept.

use super::limits;
use super::prelude::*;
use crate::gl::textures::TexelFormat;

fn units(gl: &Gl) -> u64 {
    limits::values(gl, GL_MAX_IMAGE_UNITS).map_or(0, |values| values[0] as u64)
}

/// An image has the formats of a buffer texture that have no three components, and some more.
fn is_image_format(format: GLenum) -> bool {
    match format {
        GL_RGB32F | GL_RGB32I | GL_RGB32UI => false,
        GL_R11F_G11F_B10F | GL_RGB10_A2 | GL_RGB10_A2UI => true,
        GL_R8_SNORM | GL_RG8_SNORM | GL_RGBA8_SNORM | GL_R16_SNORM | GL_RG16_SNORM | GL_RGBA16_SNORM => true,
        _ => TexelFormat::new(format).is_some(),
    }
}

pub fn glBindImageTexture(
    gl: &mut Gl,
    unit: GLuint,
    texture: GLuint,
    level: GLint,
    _: GLboolean,
    layer: GLint,
    access: GLenum,
    format: GLenum,
) -> Answer {
    require(u64::from(unit) < units(gl) && level >= 0 && layer >= 0, ErrorCode::Value)?;
    require(texture == 0 || gl.shared.textures.is_in_use(texture), ErrorCode::Value)?;
    require(matches!(access, GL_READ_ONLY | GL_WRITE_ONLY | GL_READ_WRITE) && is_image_format(format), ErrorCode::Value)
}

pub fn glBindImageTextures(gl: &mut Gl, first: GLuint, n: GLsizei, textures: In<GLuint>) -> Answer {
    let n = count(n)?;
    require(u64::from(first) + u64::from(n) <= units(gl), ErrorCode::Operation)?;
    require(
        textures.iter().take(n as usize).all(|texture| texture == 0 || gl.shared.textures.is_in_use(texture)),
        ErrorCode::Operation,
    )
}
