//! Buffer textures and image units, through which shaders read and write buffers.

use crate::driver::ask;
use crate::entry::call::{Call, Outcome};
use crate::gl::buffers::state::slots::check_run;
use crate::gl::buffers::state::storage::inside;
use crate::gl::buffers::{Extent, Storage};
use crate::gl::context::Naming;
use crate::gl::errors::require;
use crate::gl::programs::Texels;
use crate::gl::types::*;
use crate::gl::{ErrorCode, Rejection};
use crate::registry::enums::*;
use crate::registry::{Feature, Target};
use crate::strict::portability;
use crate::sys::client::pointer::In;

/// `texture` is `None` for the one that is bound. A texture's own faults are left to the driver.
fn attach(
    call: &mut Call,
    target: GLenum,
    texture: Option<GLuint>,
    internal: GLenum,
    name: GLuint,
    extent: Extent,
) -> Outcome {
    call.unpredictable();
    require(target == GL_TEXTURE_BUFFER, Rejection::BadTarget { target, wanted: Some("GL_TEXTURE_BUFFER") })?;
    call.model().admit(name, Naming::Existing(ErrorCode::Operation))?;
    let id = call.resolve(name)?;
    let mut range = 0..u64::MAX;
    if name != 0
        && let Some((offset, size)) = extent
    {
        let (_, Storage { size: limit, .. }) = call.objects().known(id)?;
        require(size > 0, Rejection::BadRange { offset, length: size })?;
        range = inside(id, offset, size, limit)?;
        call.model().check_extent(Target::Texture, offset, size)?;
        call.strictly(|model| portability::offset(&model.profile, Target::Texture, offset));
    }
    let width = call.profile().texel_format(internal)?.width().into();
    call.offer_to_stand_in()?;
    if call.state().judges_buffers() && call.profile().has_programs() {
        let bound =
            call.has_stand_in() || call.profile().has(Feature::Images) && call.profile().has(Feature::TextureBuffers);
        let texture = texture.or_else(|| bound.then(|| ask::integer(GL_TEXTURE_BINDING_BUFFER)));
        let attached_by = call.origin();
        call.objects().attach_texture(texture.unwrap_or(0), Texels { buffer: id, range, width, attached_by });
    }
    call.finish()
}

pub fn glTexBuffer(call: &mut Call, target: GLenum, internal: GLenum, name: GLuint) -> Outcome {
    attach(call, target, None, internal, name, None)
}

pub fn glTexBufferRange(
    call: &mut Call,
    target: GLenum,
    internal: GLenum,
    name: GLuint,
    offset: GLintptr,
    size: GLsizeiptr,
) -> Outcome {
    attach(call, target, None, internal, name, Some((offset, size)))
}

pub fn glTextureBuffer(call: &mut Call, texture: GLuint, internal: GLenum, name: GLuint) -> Outcome {
    attach(call, GL_TEXTURE_BUFFER, Some(texture), internal, name, None)
}

pub fn glTextureBufferRange(
    call: &mut Call,
    texture: GLuint,
    internal: GLenum,
    name: GLuint,
    offset: GLintptr,
    size: GLsizeiptr,
) -> Outcome {
    attach(call, GL_TEXTURE_BUFFER, Some(texture), internal, name, Some((offset, size)))
}

pub fn glTextureBufferEXT(call: &mut Call, texture: GLuint, target: GLenum, internal: GLenum, name: GLuint) -> Outcome {
    attach(call, target, Some(texture), internal, name, None)
}

pub fn glTextureBufferRangeEXT(
    call: &mut Call,
    texture: GLuint,
    target: GLenum,
    internal: GLenum,
    name: GLuint,
    offset: GLintptr,
    size: GLsizeiptr,
) -> Outcome {
    attach(call, target, Some(texture), internal, name, Some((offset, size)))
}

pub fn glBindImageTexture(
    call: &mut Call,
    _: GLuint,
    texture: GLuint,
    _: GLint,
    _: GLboolean,
    _: GLint,
    access: GLenum,
    _: GLenum,
) -> Outcome {
    if access != GL_READ_ONLY && call.state().checks {
        call.objects().expose_texture(texture);
    }
    call.unpredictable();
    call.finish()
}

pub fn glBindImageTextures(call: &mut Call, first: GLuint, count: GLsizei, textures: In<GLuint>) -> Outcome {
    // The fewest that the specification allows.
    const UNITS: u32 = 8;
    let read = check_run(
        "image unit",
        first,
        count,
        if call.profile().has_programs() { ask::integer(GL_MAX_IMAGE_UNITS) } else { UNITS },
    );
    if call.state().checks {
        for texture in textures.iter().take(read.unwrap_or(0) as usize) {
            call.objects().expose_texture(texture);
        }
    }
    call.unpredictable();
    call.finish()
}
