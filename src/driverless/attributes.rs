//! The current values of generic attributes. `build.rs` leads every form of `glVertexAttrib4f` here.

use super::prelude::*;
use crate::registry::Limit;

const INITIAL: [f64; 4] = [0.0, 0.0, 0.0, 1.0];

pub(super) fn set(gl: &mut Gl, index: GLuint, values: impl Iterator<Item = f64>) -> Answer {
    require(index < gl.profile.limit(Limit::Attributes), ErrorCode::Value)?;
    let mut whole = INITIAL;
    for (component, value) in whole.iter_mut().zip(values) {
        *component = value;
    }
    gl.own.attributes.insert(index, whole);
    Ok(())
}

pub(super) fn set_packed(
    gl: &mut Gl,
    index: GLuint,
    kind: GLenum,
    normalized: GLboolean,
    components: usize,
    mut words: impl Iterator<Item = GLuint>,
) -> Answer {
    let word = words.next().unwrap_or(0);
    let field = |(shift, bits): (u32, u32)| {
        let raised = word << (32 - shift - bits);
        let (value, highest) = match kind {
            GL_INT_2_10_10_10_REV => (f64::from(raised.cast_signed() >> (32 - bits)), (1 << (bits - 1)) - 1),
            _ => (f64::from(raised >> (32 - bits)), (1 << bits) - 1),
        };
        if normalized == 0 { value } else { (value / f64::from(highest)).max(-1.0) }
    };
    let small_float =
        |(shift, bits): (u32, u32)| f64::from(half::f16::from_bits((word >> shift << (15 - bits)) as u16 & 0x7fff));
    match kind {
        GL_INT_2_10_10_10_REV | GL_UNSIGNED_INT_2_10_10_10_REV => {
            set(gl, index, [(0, 10), (10, 10), (20, 10), (30, 2)].into_iter().map(field).take(components))
        }
        GL_UNSIGNED_INT_10F_11F_11F_REV if components < 4 => {
            set(gl, index, [(0, 11), (11, 11), (22, 10)].into_iter().map(small_float).take(components))
        }
        _ => Err(ErrorCode::Enum),
    }
}

/// The model answers the other queries of an attribute.
fn current(gl: &Gl, index: GLuint, query: GLenum) -> Answer<[f64; 4]> {
    require(query == GL_CURRENT_VERTEX_ATTRIB, ErrorCode::Enum)?;
    Ok(gl.own.attributes.get(&index).copied().unwrap_or(INITIAL))
}

pub fn glGetVertexAttribdv(gl: &mut Gl, index: GLuint, query: GLenum, out: Out<GLdouble>) -> Answer {
    give_all(current(gl, index, query)?, out)
}

pub fn glGetVertexAttribLdv(gl: &mut Gl, index: GLuint, query: GLenum, out: Out<GLdouble>) -> Answer {
    glGetVertexAttribdv(gl, index, query, out)
}

pub fn glGetVertexAttribfv(gl: &mut Gl, index: GLuint, query: GLenum, out: Out<GLfloat>) -> Answer {
    give_all(current(gl, index, query)?.map(|value| value as GLfloat), out)
}

pub fn glGetVertexAttribiv(gl: &mut Gl, index: GLuint, query: GLenum, out: Out<GLint>) -> Answer {
    give_all(current(gl, index, query)?.map(|value| value.round() as GLint), out)
}

pub fn glGetVertexAttribIiv(gl: &mut Gl, index: GLuint, query: GLenum, out: Out<GLint>) -> Answer {
    glGetVertexAttribiv(gl, index, query, out)
}

pub fn glGetVertexAttribIuiv(gl: &mut Gl, index: GLuint, query: GLenum, out: Out<GLuint>) -> Answer {
    give_all(current(gl, index, query)?.map(|value| value as GLuint), out)
}
