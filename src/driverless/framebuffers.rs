//! Framebuffers and renderbuffers. They hold no pixels, and a framebuffer is complete if it has a surface or an attachment.

use super::names::Naming;
use super::prelude::*;
use crate::registry::Api;
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Framebuffer {
    /// `GL_TEXTURE` or `GL_RENDERBUFFER`, and the object's name, by attachment point.
    attachments: BTreeMap<GLenum, (GLenum, GLuint)>,
    /// Its width and height when it has no attachment.
    default_size: [GLint; 2],
}

#[derive(Default)]
pub struct Renderbuffer {
    samples: GLsizei,
    format: GLenum,
    width: GLsizei,
    height: GLsizei,
}

pub fn glGenFramebuffers(gl: &mut Gl, n: GLsizei, out: Out<GLuint>) -> Answer {
    gl.own.framebuffers.generate(n, out, || None)
}

pub fn glCreateFramebuffers(gl: &mut Gl, n: GLsizei, out: Out<GLuint>) -> Answer {
    gl.own.framebuffers.generate(n, out, || Some(Framebuffer::default()))
}

pub fn glDeleteFramebuffers(gl: &mut Gl, n: GLsizei, names: In<GLuint>) -> Answer {
    let freed = gl.own.framebuffers.delete(n, names)?;
    for bound in [&mut gl.own.draw_framebuffer, &mut gl.own.read_framebuffer] {
        if freed.contains(bound) {
            *bound = 0;
        }
    }
    Ok(())
}

pub fn glIsFramebuffer(gl: &mut Gl, name: GLuint) -> Answer<bool> {
    Ok(gl.own.framebuffers.exists(name))
}

fn bound(gl: &Gl, target: GLenum) -> Answer<GLuint> {
    match target {
        GL_FRAMEBUFFER | GL_DRAW_FRAMEBUFFER => Ok(gl.own.draw_framebuffer),
        GL_READ_FRAMEBUFFER => Ok(gl.own.read_framebuffer),
        _ => Err(ErrorCode::Enum),
    }
}

pub fn glBindFramebuffer(gl: &mut Gl, target: GLenum, name: GLuint) -> Answer {
    bound(gl, target)?;
    if name != 0 {
        gl.own.framebuffers.bind(name, gl.naming())?;
    }
    if target != GL_READ_FRAMEBUFFER {
        gl.own.draw_framebuffer = name;
    }
    if target != GL_DRAW_FRAMEBUFFER {
        gl.own.read_framebuffer = name;
    }
    Ok(())
}

pub fn glBindFramebufferEXT(gl: &mut Gl, target: GLenum, name: GLuint) -> Answer {
    glBindFramebuffer(gl, target, name)
}

pub fn glCheckFramebufferStatus(gl: &mut Gl, target: GLenum) -> Answer<GLenum> {
    glCheckNamedFramebufferStatus(gl, bound(gl, target)?, target)
}

pub fn glCheckNamedFramebufferStatus(gl: &mut Gl, name: GLuint, target: GLenum) -> Answer<GLenum> {
    bound(gl, target)?;
    if name == 0 {
        return Ok(if gl.own.has_surface { GL_FRAMEBUFFER_COMPLETE } else { GL_FRAMEBUFFER_UNDEFINED });
    }
    let Framebuffer { attachments, default_size } = gl.own.framebuffers.existing(name)?;
    let has_image = attachments.values().any(|&(kind, _)| kind != GL_NONE) || !default_size.contains(&0);
    Ok(if has_image { GL_FRAMEBUFFER_COMPLETE } else { GL_FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT })
}

pub fn glCheckNamedFramebufferStatusEXT(gl: &mut Gl, name: GLuint, target: GLenum) -> Answer<GLenum> {
    if name != 0 {
        gl.own.framebuffers.bind(name, Naming::Any)?;
    }
    glCheckNamedFramebufferStatus(gl, name, target)
}

pub(super) fn require_complete(gl: &mut Gl, target: GLenum) -> Answer {
    require(glCheckFramebufferStatus(gl, target)? == GL_FRAMEBUFFER_COMPLETE, ErrorCode::FramebufferOperation)
}

pub fn glClear(gl: &mut Gl, mask: GLbitfield) -> Answer {
    let accumulation = if gl.profile.api == Api::Compatibility { GL_ACCUM_BUFFER_BIT } else { 0 };
    require(
        mask & !(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT | accumulation) == 0,
        ErrorCode::Value,
    )?;
    require_complete(gl, GL_DRAW_FRAMEBUFFER)
}

pub fn glFramebufferParameteri(gl: &mut Gl, target: GLenum, parameter: GLenum, value: GLint) -> Answer {
    glNamedFramebufferParameteri(gl, bound(gl, target)?, parameter, value)
}

pub fn glNamedFramebufferParameteri(gl: &mut Gl, name: GLuint, parameter: GLenum, value: GLint) -> Answer {
    let [width, height] = &mut gl.own.framebuffers.existing(name)?.default_size;
    match parameter {
        GL_FRAMEBUFFER_DEFAULT_WIDTH => *width = value,
        GL_FRAMEBUFFER_DEFAULT_HEIGHT => *height = value,
        _ => {}
    }
    Ok(())
}

fn attach(gl: &mut Gl, framebuffer: GLuint, point: GLenum, kind: GLenum, name: GLuint) -> Answer {
    let attachments = &mut gl.own.framebuffers.existing(framebuffer)?.attachments;
    let both =
        [GL_DEPTH_ATTACHMENT, GL_STENCIL_ATTACHMENT].into_iter().filter(|_| point == GL_DEPTH_STENCIL_ATTACHMENT);
    attachments.extend(both.chain([point]).map(|point| (point, (if name == 0 { GL_NONE } else { kind }, name))));
    Ok(())
}

pub fn glFramebufferRenderbuffer(gl: &mut Gl, target: GLenum, point: GLenum, _: GLenum, name: GLuint) -> Answer {
    attach(gl, bound(gl, target)?, point, GL_RENDERBUFFER, name)
}

pub fn glNamedFramebufferRenderbuffer(
    gl: &mut Gl,
    framebuffer: GLuint,
    point: GLenum,
    _: GLenum,
    name: GLuint,
) -> Answer {
    attach(gl, framebuffer, point, GL_RENDERBUFFER, name)
}

pub fn glFramebufferTexture(gl: &mut Gl, target: GLenum, point: GLenum, name: GLuint, _: GLint) -> Answer {
    attach(gl, bound(gl, target)?, point, GL_TEXTURE, name)
}

pub fn glFramebufferTexture2D(
    gl: &mut Gl,
    target: GLenum,
    point: GLenum,
    _: GLenum,
    name: GLuint,
    level: GLint,
) -> Answer {
    glFramebufferTexture(gl, target, point, name, level)
}

pub fn glFramebufferTexture1D(
    gl: &mut Gl,
    target: GLenum,
    point: GLenum,
    _: GLenum,
    name: GLuint,
    level: GLint,
) -> Answer {
    glFramebufferTexture(gl, target, point, name, level)
}

pub fn glFramebufferTexture3D(
    gl: &mut Gl,
    target: GLenum,
    point: GLenum,
    _: GLenum,
    name: GLuint,
    level: GLint,
    _: GLint,
) -> Answer {
    glFramebufferTexture(gl, target, point, name, level)
}

pub fn glFramebufferTextureLayer(
    gl: &mut Gl,
    target: GLenum,
    point: GLenum,
    name: GLuint,
    level: GLint,
    _: GLint,
) -> Answer {
    glFramebufferTexture(gl, target, point, name, level)
}

pub fn glNamedFramebufferTexture(gl: &mut Gl, framebuffer: GLuint, point: GLenum, name: GLuint, _: GLint) -> Answer {
    attach(gl, framebuffer, point, GL_TEXTURE, name)
}

pub fn glNamedFramebufferTextureLayer(
    gl: &mut Gl,
    framebuffer: GLuint,
    point: GLenum,
    name: GLuint,
    _: GLint,
    _: GLint,
) -> Answer {
    attach(gl, framebuffer, point, GL_TEXTURE, name)
}

/// `EXT_direct_state_access` makes the object of a name at its first use.
fn attach_to_any(gl: &mut Gl, framebuffer: GLuint, point: GLenum, kind: GLenum, name: GLuint) -> Answer {
    require(framebuffer != 0, ErrorCode::Operation)?;
    gl.own.framebuffers.bind(framebuffer, Naming::Any)?;
    attach(gl, framebuffer, point, kind, name)
}

pub fn glNamedFramebufferRenderbufferEXT(
    gl: &mut Gl,
    framebuffer: GLuint,
    point: GLenum,
    _: GLenum,
    name: GLuint,
) -> Answer {
    attach_to_any(gl, framebuffer, point, GL_RENDERBUFFER, name)
}

pub fn glNamedFramebufferTextureEXT(gl: &mut Gl, framebuffer: GLuint, point: GLenum, name: GLuint, _: GLint) -> Answer {
    attach_to_any(gl, framebuffer, point, GL_TEXTURE, name)
}

pub fn glNamedFramebufferTexture2DEXT(
    gl: &mut Gl,
    framebuffer: GLuint,
    point: GLenum,
    _: GLenum,
    name: GLuint,
    _: GLint,
) -> Answer {
    attach_to_any(gl, framebuffer, point, GL_TEXTURE, name)
}

pub fn glNamedFramebufferTextureLayerEXT(
    gl: &mut Gl,
    framebuffer: GLuint,
    point: GLenum,
    name: GLuint,
    _: GLint,
    _: GLint,
) -> Answer {
    attach_to_any(gl, framebuffer, point, GL_TEXTURE, name)
}

pub fn glGetFramebufferAttachmentParameteriv(
    gl: &mut Gl,
    target: GLenum,
    point: GLenum,
    query: GLenum,
    out: Out<GLint>,
) -> Answer {
    glGetNamedFramebufferAttachmentParameteriv(gl, bound(gl, target)?, point, query, out)
}

/// Whatever is attached is described as 8 bits a colour, 24 of depth and 8 of stencil.
pub fn glGetNamedFramebufferAttachmentParameteriv(
    gl: &mut Gl,
    framebuffer: GLuint,
    point: GLenum,
    query: GLenum,
    out: Out<GLint>,
) -> Answer {
    let (kind, name) = match framebuffer {
        0 => (GL_FRAMEBUFFER_DEFAULT, 0),
        _ => gl.own.framebuffers.existing(framebuffer)?.attachments.get(&point).copied().unwrap_or_default(),
    };
    let has_depth = matches!(point, GL_DEPTH | GL_DEPTH_ATTACHMENT | GL_DEPTH_STENCIL_ATTACHMENT);
    let has_stencil = matches!(point, GL_STENCIL | GL_STENCIL_ATTACHMENT | GL_DEPTH_STENCIL_ATTACHMENT);
    let value = match query {
        GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE => kind,
        GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME => name,
        GL_FRAMEBUFFER_ATTACHMENT_RED_SIZE..=GL_FRAMEBUFFER_ATTACHMENT_ALPHA_SIZE if !has_depth && !has_stencil => 8,
        GL_FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE if has_depth => 24,
        GL_FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE if has_stencil => 8,
        GL_FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE => GL_UNSIGNED_NORMALIZED,
        GL_FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING => GL_LINEAR,
        _ => 0,
    };
    give_all([value as GLint], out)
}

pub fn glGenRenderbuffers(gl: &mut Gl, n: GLsizei, out: Out<GLuint>) -> Answer {
    gl.shared.renderbuffers.generate(n, out, || None)
}

pub fn glCreateRenderbuffers(gl: &mut Gl, n: GLsizei, out: Out<GLuint>) -> Answer {
    gl.shared.renderbuffers.generate(n, out, || Some(Renderbuffer::default()))
}

pub fn glDeleteRenderbuffers(gl: &mut Gl, n: GLsizei, names: In<GLuint>) -> Answer {
    if gl.shared.renderbuffers.delete(n, names)?.contains(&gl.own.renderbuffer) {
        gl.own.renderbuffer = 0;
    }
    Ok(())
}

pub fn glIsRenderbuffer(gl: &mut Gl, name: GLuint) -> Answer<bool> {
    Ok(gl.shared.renderbuffers.exists(name))
}

pub fn glBindRenderbuffer(gl: &mut Gl, _: GLenum, name: GLuint) -> Answer {
    if name != 0 {
        gl.shared.renderbuffers.bind(name, gl.naming())?;
    }
    gl.own.renderbuffer = name;
    Ok(())
}

pub fn glBindRenderbufferEXT(gl: &mut Gl, target: GLenum, name: GLuint) -> Answer {
    glBindRenderbuffer(gl, target, name)
}

pub fn glRenderbufferStorage(gl: &mut Gl, target: GLenum, format: GLenum, width: GLsizei, height: GLsizei) -> Answer {
    glRenderbufferStorageMultisample(gl, target, 0, format, width, height)
}

pub fn glRenderbufferStorageMultisample(
    gl: &mut Gl,
    _: GLenum,
    samples: GLsizei,
    format: GLenum,
    width: GLsizei,
    height: GLsizei,
) -> Answer {
    glNamedRenderbufferStorageMultisample(gl, gl.own.renderbuffer, samples, format, width, height)
}

pub fn glNamedRenderbufferStorage(
    gl: &mut Gl,
    name: GLuint,
    format: GLenum,
    width: GLsizei,
    height: GLsizei,
) -> Answer {
    glNamedRenderbufferStorageMultisample(gl, name, 0, format, width, height)
}

pub fn glNamedRenderbufferStorageMultisample(
    gl: &mut Gl,
    name: GLuint,
    samples: GLsizei,
    format: GLenum,
    width: GLsizei,
    height: GLsizei,
) -> Answer {
    *gl.shared.renderbuffers.existing(name)? = Renderbuffer { samples, format, width, height };
    Ok(())
}

pub fn glGetRenderbufferParameteriv(gl: &mut Gl, _: GLenum, query: GLenum, out: Out<GLint>) -> Answer {
    glGetNamedRenderbufferParameteriv(gl, gl.own.renderbuffer, query, out)
}

pub fn glGetNamedRenderbufferParameteriv(gl: &mut Gl, name: GLuint, query: GLenum, out: Out<GLint>) -> Answer {
    let renderbuffer = gl.shared.renderbuffers.existing(name)?;
    let value = match query {
        GL_RENDERBUFFER_WIDTH => renderbuffer.width,
        GL_RENDERBUFFER_HEIGHT => renderbuffer.height,
        GL_RENDERBUFFER_SAMPLES => renderbuffer.samples,
        GL_RENDERBUFFER_INTERNAL_FORMAT => renderbuffer.format as GLint,
        _ => 0,
    };
    give_all([value], out)
}
