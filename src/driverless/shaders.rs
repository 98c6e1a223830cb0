//! Shader objects. Every one compiles.

use super::prelude::*;
use crate::registry::Stage;

pub struct Shader {
    pub stage: Stage,
    pub label: String,
    source: String,
    /// The source as it was when it was last compiled.
    pub compiled: Option<String>,
    /// It lives on only while it is attached.
    is_deleted: bool,
}

impl Gl<'_> {
    pub fn new_shader_or_program_name(&mut self) -> GLuint {
        self.shared.last_shader_or_program += 1;
        self.shared.last_shader_or_program
    }

    pub fn shader(&mut self, name: GLuint) -> Answer<&mut Shader> {
        let error = if self.shared.programs.contains_key(&name) { ErrorCode::Operation } else { ErrorCode::Value };
        self.shared.shaders.get_mut(&name).ok_or(error)
    }

    /// Frees those of the shaders that have been deleted and are attached to nothing.
    pub fn release_shaders(&mut self, names: &[GLuint]) {
        for name in names {
            let is_deleted = self.shared.shaders.get(name).is_some_and(|shader| shader.is_deleted);
            if is_deleted && !self.shared.programs.values().any(|program| program.shaders.contains(name)) {
                self.shared.shaders.remove(name);
            }
        }
    }
}

pub fn glCreateShader(gl: &mut Gl, kind: GLenum) -> Answer<GLuint> {
    let stage = Stage::from_value(kind).filter(|&stage| gl.profile.has_stage(stage)).ok_or(ErrorCode::Enum)?;
    let name = gl.new_shader_or_program_name();
    gl.shared
        .shaders
        .insert(name, Shader { stage, label: String::new(), source: String::new(), compiled: None, is_deleted: false });
    Ok(name)
}

pub fn glDeleteShader(gl: &mut Gl, name: GLuint) -> Answer {
    if name != 0 {
        gl.shader(name)?.is_deleted = true;
        gl.release_shaders(&[name]);
    }
    Ok(())
}

pub fn glIsShader(gl: &mut Gl, name: GLuint) -> Answer<bool> {
    Ok(gl.shader(name).is_ok())
}

pub fn glShaderSource(gl: &mut Gl, name: GLuint, strings: GLsizei, texts: Texts, lengths: In<GLint>) -> Answer {
    // A negative length stands for a text that ends in a NUL.
    let part = |(index, text): (u32, Text)| text.first(lengths.get(index).unwrap_or(-1).cast_unsigned());
    let shader = gl.shader(name)?;
    shader.source = (0..count(strings)?).zip(texts.iter()).map(part).collect();
    Ok(())
}

pub fn glCompileShader(gl: &mut Gl, name: GLuint) -> Answer {
    let shader = gl.shader(name)?;
    shader.compiled = Some(shader.source.clone());
    Ok(())
}

/// An `#include` is not followed.
pub fn glCompileShaderIncludeARB(gl: &mut Gl, name: GLuint, _: GLsizei, _: Texts, _: In<GLint>) -> Answer {
    glCompileShader(gl, name)
}

/// SPIR-V is not read, so such a shader seems to declare nothing.
pub fn glSpecializeShader(gl: &mut Gl, name: GLuint, _: In<u8>, _: GLuint, _: In<GLuint>, _: In<GLuint>) -> Answer {
    gl.shader(name)?.compiled = Some(String::new());
    Ok(())
}

pub fn glGetShaderiv(gl: &mut Gl, name: GLuint, query: GLenum, out: Out<GLint>) -> Answer {
    let shader = gl.shader(name)?;
    let value = match query {
        GL_SHADER_TYPE => shader.stage.value() as GLint,
        GL_DELETE_STATUS => shader.is_deleted.into(),
        GL_COMPILE_STATUS => shader.compiled.is_some().into(),
        GL_SHADER_SOURCE_LENGTH if !shader.source.is_empty() => shader.source.len() as GLint + 1,
        GL_SHADER_SOURCE_LENGTH | GL_INFO_LOG_LENGTH | GL_SPIR_V_BINARY => 0,
        _ => return Err(ErrorCode::Enum),
    };
    give_all([value], out)
}

pub fn glGetShaderSource(gl: &mut Gl, name: GLuint, room: GLsizei, length: Out<GLsizei>, out: Out<u8>) -> Answer {
    give_text(&gl.shader(name)?.source, room, length, out)
}
