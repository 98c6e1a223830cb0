//! Buffer textures and image units, through which shaders read and write buffers.

use crate::gl::PixelEvent;
use crate::gl::buffers::commands::arguments::resolve;
use crate::gl::buffers::state::slots::check_run;
use crate::gl::buffers::state::storage::inside;
use crate::gl::buffers::{Extent, Naming, Storage};
use crate::gl::errors::require;
use crate::gl::textures::Texels;
use crate::gl::textures::state::units::MOST_UNITS;
use crate::gl::types::*;
use crate::gl::{Call, ErrorCode, Outcome, Rejection};
use crate::registry::enums::*;
use crate::registry::{Feature, Target};
use crate::sys::client::pointer::In;

/// `texture` is `None` for the one that is bound. A texture's own faults are left to the driver.
fn attach(
    call: &mut impl Call,
    target: GLenum,
    texture: Option<GLuint>,
    internal: GLenum,
    name: GLuint,
    extent: Extent,
) -> Outcome {
    call.may_fail_unseen();
    require(target == GL_TEXTURE_BUFFER, Rejection::BadTarget { target, wanted: Some("GL_TEXTURE_BUFFER") })?;
    call.model().admit(name, Naming::Existing(ErrorCode::Operation))?;
    let id = resolve(call, name)?;
    let mut range = 0..u64::MAX;
    if name != 0
        && let Some((offset, size)) = extent
    {
        let (_, Storage { size: limit, .. }) = call.objects().known(id)?;
        require(size > 0, Rejection::BadRange { offset, length: size })?;
        range = inside(id, offset, size, limit)?;
        call.model().check_extent(Target::Texture, offset, size)?;
        call.attaching_texels(offset);
    }
    let width = call.profile().texel_format(internal)?.width().into();
    call.offer_to_stand_in()?;
    if (call.model().checks || call.is_driverless()) && call.profile().has_programs() {
        let bound =
            call.has_stand_in() || call.profile().has(Feature::Images) && call.profile().has(Feature::TextureBuffers);
        let texture = texture.or_else(|| bound.then(|| call.driver().integer(GL_TEXTURE_BINDING_BUFFER)));
        let attached_by = call.origin();
        call.objects().attach_texture(texture.unwrap_or(0), Texels { buffer: id, range, width, attached_by });
    }
    call.finish()
}

pub fn glTexBuffer(call: &mut impl Call, target: GLenum, internal: GLenum, name: GLuint) -> Outcome {
    attach(call, target, None, internal, name, None)
}

pub fn glTexBufferRange(
    call: &mut impl Call,
    target: GLenum,
    internal: GLenum,
    name: GLuint,
    offset: GLintptr,
    size: GLsizeiptr,
) -> Outcome {
    attach(call, target, None, internal, name, Some((offset, size)))
}

pub fn glTextureBuffer(call: &mut impl Call, texture: GLuint, internal: GLenum, name: GLuint) -> Outcome {
    attach(call, GL_TEXTURE_BUFFER, Some(texture), internal, name, None)
}

pub fn glTextureBufferRange(
    call: &mut impl Call,
    texture: GLuint,
    internal: GLenum,
    name: GLuint,
    offset: GLintptr,
    size: GLsizeiptr,
) -> Outcome {
    attach(call, GL_TEXTURE_BUFFER, Some(texture), internal, name, Some((offset, size)))
}

pub fn glTextureBufferEXT(
    call: &mut impl Call,
    texture: GLuint,
    target: GLenum,
    internal: GLenum,
    name: GLuint,
) -> Outcome {
    attach(call, target, Some(texture), internal, name, None)
}

pub fn glTextureBufferRangeEXT(
    call: &mut impl Call,
    texture: GLuint,
    target: GLenum,
    internal: GLenum,
    name: GLuint,
    offset: GLintptr,
    size: GLsizeiptr,
) -> Outcome {
    attach(call, target, Some(texture), internal, name, Some((offset, size)))
}

fn note_image_bind(call: &mut impl Call, unit: u32, texture: u32) {
    call.handling_pixels(PixelEvent::Expose(texture));
    if call.is_strict() && unit < MOST_UNITS {
        let origin = call.origin();
        call.model().units.images_by.insert(unit, origin);
    }
}

pub fn glBindImageTexture(
    call: &mut impl Call,
    unit: GLuint,
    texture: GLuint,
    _: GLint,
    _: GLboolean,
    _: GLint,
    access: GLenum,
    _: GLenum,
) -> Outcome {
    note_image_bind(call, unit, texture);
    if access != GL_READ_ONLY && call.model().checks {
        call.objects().expose_texture(texture);
    }
    call.may_fail_unseen();
    call.finish()
}

pub fn glBindImageTextures(call: &mut impl Call, first: GLuint, count: GLsizei, textures: In<GLuint>) -> Outcome {
    // The fewest that the specification allows.
    const UNITS: u32 = 8;
    let read = check_run(
        "image unit",
        first,
        count,
        if call.profile().has_programs() { call.driver().integer(GL_MAX_IMAGE_UNITS) } else { UNITS },
    );
    if call.model().checks {
        for (unit, texture) in (first..).zip(textures.iter().take(read.unwrap_or(0) as usize)) {
            call.objects().expose_texture(texture);
            note_image_bind(call, unit, texture);
        }
    }
    call.may_fail_unseen();
    call.finish()
}
