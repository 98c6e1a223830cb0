//! Framebuffers and renderbuffers. They hold no pixels, and every framebuffer is complete.

use super::prelude::*;
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Framebuffer {
    /// `GL_TEXTURE` or `GL_RENDERBUFFER`, and the object's name, by attachment point.
    attachments: BTreeMap<GLenum, (GLenum, GLuint)>,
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
    bound(gl, target).map(|_| GL_FRAMEBUFFER_COMPLETE)
}

pub fn glCheckNamedFramebufferStatus(gl: &mut Gl, _: GLuint, target: GLenum) -> Answer<GLenum> {
    glCheckFramebufferStatus(gl, target)
}

pub fn glCheckNamedFramebufferStatusEXT(gl: &mut Gl, _: GLuint, target: GLenum) -> Answer<GLenum> {
    glCheckFramebufferStatus(gl, target)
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
