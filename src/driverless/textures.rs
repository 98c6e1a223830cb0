//! Textures: their names, bindings and sizes, and the buffer behind a buffer texture. They hold no texels.

use super::prelude::*;
use crate::registry::Api;
use std::collections::BTreeMap;

/// Each target, and the query of its binding.
const TARGETS: [(GLenum, GLenum); 11] = [
    (GL_TEXTURE_1D, GL_TEXTURE_BINDING_1D),
    (GL_TEXTURE_2D, GL_TEXTURE_BINDING_2D),
    (GL_TEXTURE_3D, GL_TEXTURE_BINDING_3D),
    (GL_TEXTURE_1D_ARRAY, GL_TEXTURE_BINDING_1D_ARRAY),
    (GL_TEXTURE_2D_ARRAY, GL_TEXTURE_BINDING_2D_ARRAY),
    (GL_TEXTURE_RECTANGLE, GL_TEXTURE_BINDING_RECTANGLE),
    (GL_TEXTURE_CUBE_MAP, GL_TEXTURE_BINDING_CUBE_MAP),
    (GL_TEXTURE_CUBE_MAP_ARRAY, GL_TEXTURE_BINDING_CUBE_MAP_ARRAY),
    (GL_TEXTURE_BUFFER, GL_TEXTURE_BINDING_BUFFER),
    (GL_TEXTURE_2D_MULTISAMPLE, GL_TEXTURE_BINDING_2D_MULTISAMPLE),
    (GL_TEXTURE_2D_MULTISAMPLE_ARRAY, GL_TEXTURE_BINDING_2D_MULTISAMPLE_ARRAY),
];

/// No texture has more.
const LEVELS: GLint = 16;

#[derive(Clone, Copy, Default)]
struct Level {
    size: [GLsizei; 3],
    format: GLenum,
}

#[derive(Default)]
pub struct Texture {
    target: GLenum,
    levels: BTreeMap<GLint, Level>,
    buffer: GLuint,
    offset: GLintptr,
}

fn name_on(gl: &Gl, target: GLenum) -> GLuint {
    gl.own.bound_textures.get(&(gl.own.active_unit, target)).copied().unwrap_or(0)
}

/// A proxy target has a texture of its own, and so every image fits.
fn bound<'a>(gl: &'a mut Gl, target: GLenum) -> &'a mut Texture {
    let is_face = (GL_TEXTURE_CUBE_MAP_POSITIVE_X..=GL_TEXTURE_CUBE_MAP_NEGATIVE_Z).contains(&target);
    let target = if is_face { GL_TEXTURE_CUBE_MAP } else { target };
    let name = name_on(gl, target);
    match gl.shared.textures.existing(name) {
        Ok(texture) => texture,
        Err(_) => gl.own.default_textures.entry(target).or_insert(Texture { target, ..Texture::default() }),
    }
}

impl Texture {
    fn define(&mut self, level: GLint, format: GLenum, size: [GLsizei; 3]) -> Answer {
        require((0..LEVELS).contains(&level) && size.iter().all(|&side| side >= 0), ErrorCode::Value)?;
        self.levels.insert(level, Level { size, format });
        Ok(())
    }

    fn allocate(&mut self, levels: GLsizei, format: GLenum, size: [GLsizei; 3]) -> Answer {
        let halved_sides = match self.target {
            GL_TEXTURE_3D => 3,
            GL_TEXTURE_1D_ARRAY => 1,
            _ => 2,
        };
        for level in 0..levels.min(LEVELS) {
            let side = |axis: usize| if axis < halved_sides { (size[axis] >> level).max(1) } else { size[axis] };
            self.define(level, format, [0, 1, 2].map(side))?;
        }
        Ok(())
    }

    fn attach(&mut self, format: GLenum, buffer: GLuint, offset: GLintptr) -> Answer {
        require(self.target == GL_TEXTURE_BUFFER, ErrorCode::Operation)?;
        self.buffer = buffer;
        self.offset = if buffer == 0 { 0 } else { offset };
        self.define(0, format, [0, 1, 1])
    }

    /// The shim knows the sizes that a buffer gives.
    fn parameter(&self, api: Api, level: GLint, query: GLenum) -> GLint {
        let initial = match (self.target, api) {
            (GL_TEXTURE_BUFFER, Api::Compatibility) => GL_LUMINANCE8,
            (GL_TEXTURE_BUFFER, _) => GL_R8,
            _ => GL_RGBA,
        };
        let Level { size: [width, height, depth], format } =
            self.levels.get(&level).copied().unwrap_or(Level { size: [0; 3], format: initial });
        match query {
            GL_TEXTURE_WIDTH => width,
            GL_TEXTURE_HEIGHT => height,
            GL_TEXTURE_DEPTH => depth,
            GL_TEXTURE_INTERNAL_FORMAT => format as GLint,
            GL_TEXTURE_BUFFER_DATA_STORE_BINDING => self.buffer as GLint,
            GL_TEXTURE_BUFFER_OFFSET => self.offset as GLint,
            _ => 0,
        }
    }
}

/// What `glGetIntegerv` gives for a query about the bound textures.
pub(super) fn binding(gl: &mut Gl, query: GLenum) -> Option<GLuint> {
    let api = gl.profile.api;
    Some(match query {
        GL_TEXTURE_BUFFER_DATA_STORE_BINDING => bound(gl, GL_TEXTURE_BUFFER).buffer,
        GL_TEXTURE_BUFFER_FORMAT_ARB => {
            bound(gl, GL_TEXTURE_BUFFER).parameter(api, 0, GL_TEXTURE_INTERNAL_FORMAT) as GLuint
        }
        _ => name_on(gl, TARGETS.into_iter().find(|&(_, name)| name == query)?.0),
    })
}

pub fn glGenTextures(gl: &mut Gl, n: GLsizei, out: Out<GLuint>) -> Answer {
    gl.shared.textures.generate(n, out, || None)
}

pub fn glCreateTextures(gl: &mut Gl, target: GLenum, n: GLsizei, out: Out<GLuint>) -> Answer {
    gl.shared.textures.generate(n, out, || Some(Texture { target, ..Texture::default() }))
}

pub fn glDeleteTextures(gl: &mut Gl, n: GLsizei, names: In<GLuint>) -> Answer {
    let freed = gl.shared.textures.delete(n, names)?;
    gl.own.bound_textures.retain(|_, name| !freed.contains(name));
    Ok(())
}

pub fn glIsTexture(gl: &mut Gl, name: GLuint) -> Answer<bool> {
    Ok(gl.shared.textures.exists(name))
}

pub fn glActiveTexture(gl: &mut Gl, unit: GLenum) -> Answer {
    gl.own.active_unit = unit.checked_sub(GL_TEXTURE0).ok_or(ErrorCode::Enum)?;
    Ok(())
}

/// The texture, which gets `target` if this is its first use.
fn used_as<'a>(gl: &'a mut Gl, name: GLuint, target: GLenum) -> Answer<&'a mut Texture> {
    let texture = gl.shared.textures.bind(name, gl.naming())?;
    require(texture.target == 0 || texture.target == target, ErrorCode::Operation)?;
    texture.target = target;
    Ok(texture)
}

pub fn glBindTexture(gl: &mut Gl, target: GLenum, name: GLuint) -> Answer {
    if name != 0 {
        used_as(gl, name, target)?;
    }
    gl.own.bound_textures.insert((gl.own.active_unit, target), name);
    Ok(())
}

pub fn glBindTextureUnit(gl: &mut Gl, unit: GLuint, name: GLuint) -> Answer {
    if name == 0 {
        gl.own.bound_textures.retain(|&(other, _), _| other != unit);
    } else if let Ok(texture) = gl.shared.textures.existing(name) {
        gl.own.bound_textures.insert((unit, texture.target), name);
    }
    Ok(())
}

pub fn glTexImage1D(
    gl: &mut Gl,
    target: GLenum,
    level: GLint,
    format: GLint,
    width: GLsizei,
    _: GLint,
    _: GLenum,
    _: GLenum,
    _: In<u8>,
) -> Answer {
    bound(gl, target).define(level, format as GLenum, [width, 1, 1])
}

pub fn glTexImage2D(
    gl: &mut Gl,
    target: GLenum,
    level: GLint,
    format: GLint,
    width: GLsizei,
    height: GLsizei,
    _: GLint,
    _: GLenum,
    _: GLenum,
    _: In<u8>,
) -> Answer {
    bound(gl, target).define(level, format as GLenum, [width, height, 1])
}

#[allow(clippy::too_many_arguments)]
pub fn glTexImage3D(
    gl: &mut Gl,
    target: GLenum,
    level: GLint,
    format: GLint,
    width: GLsizei,
    height: GLsizei,
    depth: GLsizei,
    _: GLint,
    _: GLenum,
    _: GLenum,
    _: In<u8>,
) -> Answer {
    bound(gl, target).define(level, format as GLenum, [width, height, depth])
}

pub fn glTexStorage2D(
    gl: &mut Gl,
    target: GLenum,
    levels: GLsizei,
    format: GLenum,
    width: GLsizei,
    height: GLsizei,
) -> Answer {
    glTexStorage3D(gl, target, levels, format, width, height, 1)
}

pub fn glTexStorage3D(
    gl: &mut Gl,
    target: GLenum,
    levels: GLsizei,
    format: GLenum,
    width: GLsizei,
    height: GLsizei,
    depth: GLsizei,
) -> Answer {
    bound(gl, target).allocate(levels, format, [width, height, depth])
}

pub fn glTextureStorage2D(
    gl: &mut Gl,
    name: GLuint,
    levels: GLsizei,
    format: GLenum,
    width: GLsizei,
    height: GLsizei,
) -> Answer {
    glTextureStorage3D(gl, name, levels, format, width, height, 1)
}

pub fn glTextureStorage3D(
    gl: &mut Gl,
    name: GLuint,
    levels: GLsizei,
    format: GLenum,
    width: GLsizei,
    height: GLsizei,
    depth: GLsizei,
) -> Answer {
    gl.shared.textures.existing(name)?.allocate(levels, format, [width, height, depth])
}

pub fn glTexBuffer(gl: &mut Gl, target: GLenum, format: GLenum, buffer: GLuint) -> Answer {
    glTexBufferRange(gl, target, format, buffer, 0, 0)
}

pub fn glTexBufferRange(
    gl: &mut Gl,
    target: GLenum,
    format: GLenum,
    buffer: GLuint,
    offset: GLintptr,
    _: GLsizeiptr,
) -> Answer {
    bound(gl, target).attach(format, buffer, offset)
}

pub fn glTextureBuffer(gl: &mut Gl, name: GLuint, format: GLenum, buffer: GLuint) -> Answer {
    glTextureBufferRange(gl, name, format, buffer, 0, 0)
}

pub fn glTextureBufferRange(
    gl: &mut Gl,
    name: GLuint,
    format: GLenum,
    buffer: GLuint,
    offset: GLintptr,
    _: GLsizeiptr,
) -> Answer {
    gl.shared.textures.existing(name)?.attach(format, buffer, offset)
}

pub fn glTextureBufferEXT(gl: &mut Gl, name: GLuint, target: GLenum, format: GLenum, buffer: GLuint) -> Answer {
    glTextureBufferRangeEXT(gl, name, target, format, buffer, 0, 0)
}

pub fn glTextureBufferRangeEXT(
    gl: &mut Gl,
    name: GLuint,
    target: GLenum,
    format: GLenum,
    buffer: GLuint,
    offset: GLintptr,
    _: GLsizeiptr,
) -> Answer {
    if name == 0 { bound(gl, target) } else { used_as(gl, name, target)? }.attach(format, buffer, offset)
}

pub fn glGetTexLevelParameteriv(gl: &mut Gl, target: GLenum, level: GLint, query: GLenum, out: Out<GLint>) -> Answer {
    let api = gl.profile.api;
    give_all([bound(gl, target).parameter(api, level, query)], out)
}

pub fn glGetTextureLevelParameteriv(gl: &mut Gl, name: GLuint, level: GLint, query: GLenum, out: Out<GLint>) -> Answer {
    give_all([gl.shared.textures.existing(name)?.parameter(gl.profile.api, level, query)], out)
}
