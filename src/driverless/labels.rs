//! The labels of objects, each of which goes with its object. The model has those of the kinds that it follows.

use super::prelude::*;

impl Gl<'_> {
    /// `None` if there is no such object, or it keeps no label here.
    fn label(&mut self, kind: GLenum, name: GLuint) -> Option<&mut String> {
        match kind {
            GL_SHADER => Some(&mut self.shader(name).ok()?.label),
            GL_PROGRAM => Some(&mut self.program(name).ok()?.label),
            GL_TEXTURE => self.shared.textures.label(name),
            GL_RENDERBUFFER => self.shared.renderbuffers.label(name),
            GL_SAMPLER => self.shared.samplers.label(name),
            GL_FRAMEBUFFER => self.own.framebuffers.label(name),
            GL_QUERY => self.own.queries.label(name),
            GL_PROGRAM_PIPELINE => self.own.pipelines.label(name),
            _ => None,
        }
    }
}

pub fn glObjectLabel(gl: &mut Gl, kind: GLenum, name: GLuint, length: GLsizei, text: Text) -> Answer {
    if let Some(label) = gl.label(kind, name) {
        *label = text.first(length as u32);
    }
    Ok(())
}

pub fn glGetObjectLabel(
    gl: &mut Gl,
    kind: GLenum,
    name: GLuint,
    room: GLsizei,
    length: Out<GLsizei>,
    out: Out<u8>,
) -> Answer {
    length.set(0, out.give_label(gl.label(kind, name).map_or("", |label| label), count(room)?));
    Ok(())
}
