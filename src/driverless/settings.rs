//! Capabilities and other settings, and the queries of all that the model does not hold.

use super::prelude::*;
use super::{limits, textures};
use crate::gl::draw::errors::WORK_GROUPS;

const IDENTITY: [f64; 16] = [1., 0., 0., 0., 0., 1., 0., 0., 0., 0., 1., 0., 0., 0., 0., 1.];

/// A setting's value in a new context, if that is not one zero.
fn initial(query: GLenum) -> Option<Vec<f64>> {
    let one = |value: GLenum| vec![value.into()];
    Some(match query {
        GL_VIEWPORT | GL_SCISSOR_BOX | GL_COLOR_CLEAR_VALUE | GL_BLEND_COLOR => vec![0.0; 4],
        GL_COLOR_WRITEMASK | GL_CURRENT_COLOR => vec![1.0; 4],
        GL_MODELVIEW_MATRIX | GL_PROJECTION_MATRIX | GL_TEXTURE_MATRIX => IDENTITY.into(),
        GL_DEPTH_RANGE => vec![0.0, 1.0],
        GL_POLYGON_MODE => vec![GL_FILL.into(); 2],
        GL_DEPTH_WRITEMASK | GL_DEPTH_CLEAR_VALUE | GL_LINE_WIDTH | GL_POINT_SIZE | GL_SHADER_COMPILER => one(1),
        GL_BLEND_SRC | GL_BLEND_SRC_RGB | GL_BLEND_SRC_ALPHA => one(GL_ONE),
        GL_BLEND_EQUATION_RGB | GL_BLEND_EQUATION_ALPHA => one(GL_FUNC_ADD),
        GL_DEPTH_FUNC => one(GL_LESS),
        GL_CULL_FACE_MODE | GL_DRAW_BUFFER | GL_DRAW_BUFFER0 | GL_READ_BUFFER => one(GL_BACK),
        GL_FRONT_FACE => one(GL_CCW),
        GL_MATRIX_MODE => one(GL_MODELVIEW),
        GL_RED_BITS | GL_GREEN_BITS | GL_BLUE_BITS | GL_ALPHA_BITS | GL_STENCIL_BITS => one(8),
        GL_DEPTH_BITS => one(24),
        GL_PATCH_VERTICES => one(3),
        GL_IMPLEMENTATION_COLOR_READ_FORMAT => one(GL_RGBA),
        GL_IMPLEMENTATION_COLOR_READ_TYPE => one(GL_UNSIGNED_BYTE),
        GL_RESET_NOTIFICATION_STRATEGY => one(GL_NO_RESET_NOTIFICATION),
        // The count of each is 0, so the program has left no room.
        GL_COMPRESSED_TEXTURE_FORMATS | GL_SHADER_BINARY_FORMATS | GL_PROGRAM_BINARY_FORMATS => Vec::new(),
        _ => return None,
    })
}

fn values(gl: &mut Gl, query: GLenum) -> Vec<f64> {
    let name = match query {
        GL_CURRENT_PROGRAM => Some(gl.own.program),
        GL_PROGRAM_PIPELINE_BINDING => Some(gl.own.pipeline),
        GL_DRAW_FRAMEBUFFER_BINDING => Some(gl.own.draw_framebuffer),
        GL_READ_FRAMEBUFFER_BINDING => Some(gl.own.read_framebuffer),
        GL_RENDERBUFFER_BINDING => Some(gl.own.renderbuffer),
        GL_ACTIVE_TEXTURE => Some(GL_TEXTURE0 + gl.own.active_unit),
        _ => textures::binding(gl, query),
    };
    name.map(|name| vec![name.into()])
        .or_else(|| gl.own.settings.get(&query).cloned())
        .or_else(|| limits::values(gl, query))
        .or_else(|| initial(query))
        .unwrap_or_else(|| vec![gl.own.enabled.contains(&query).into()])
}

fn indexed_values(gl: &mut Gl, query: GLenum, index: GLuint) -> Answer<Vec<f64>> {
    let of_axis = |values: Vec<f64>| values.get(index as usize).map(|&value| vec![value]).ok_or(ErrorCode::Value);
    match query {
        GL_MAX_COMPUTE_WORK_GROUP_COUNT => of_axis(vec![WORK_GROUPS.into(); 3]),
        GL_MAX_COMPUTE_WORK_GROUP_SIZE => {
            let invocations = values(gl, GL_MAX_COMPUTE_WORK_GROUP_INVOCATIONS)[0];
            of_axis(vec![invocations, invocations, 64.0])
        }
        _ => Ok(values(gl, query)),
    }
}

pub fn glGetError(gl: &mut Gl) -> Answer<GLenum> {
    Ok(gl.own.error.take().map_or(GL_NO_ERROR, |error| error as GLenum))
}

pub fn glGetBooleanv(gl: &mut Gl, query: GLenum, out: Out<GLboolean>) -> Answer {
    give_all(values(gl, query).into_iter().map(|value| (value != 0.0).into()), out)
}

pub fn glGetIntegerv(gl: &mut Gl, query: GLenum, out: Out<GLint>) -> Answer {
    give_all(values(gl, query).into_iter().map(|value| value.round() as GLint), out)
}

pub fn glGetInteger64v(gl: &mut Gl, query: GLenum, out: Out<GLint64>) -> Answer {
    give_all(values(gl, query).into_iter().map(|value| value.round() as GLint64), out)
}

pub fn glGetFloatv(gl: &mut Gl, query: GLenum, out: Out<GLfloat>) -> Answer {
    give_all(values(gl, query).into_iter().map(|value| value as GLfloat), out)
}

pub fn glGetDoublev(gl: &mut Gl, query: GLenum, out: Out<GLdouble>) -> Answer {
    give_all(values(gl, query), out)
}

pub fn glGetBooleani_v(gl: &mut Gl, query: GLenum, index: GLuint, out: Out<GLboolean>) -> Answer {
    give_all(indexed_values(gl, query, index)?.into_iter().map(|value| (value != 0.0).into()), out)
}

pub fn glGetIntegeri_v(gl: &mut Gl, query: GLenum, index: GLuint, out: Out<GLint>) -> Answer {
    give_all(indexed_values(gl, query, index)?.into_iter().map(|value| value.round() as GLint), out)
}

pub fn glGetInteger64i_v(gl: &mut Gl, query: GLenum, index: GLuint, out: Out<GLint64>) -> Answer {
    give_all(indexed_values(gl, query, index)?.into_iter().map(|value| value.round() as GLint64), out)
}

pub fn glGetFloati_v(gl: &mut Gl, query: GLenum, index: GLuint, out: Out<GLfloat>) -> Answer {
    give_all(indexed_values(gl, query, index)?.into_iter().map(|value| value as GLfloat), out)
}

pub fn glGetDoublei_v(gl: &mut Gl, query: GLenum, index: GLuint, out: Out<GLdouble>) -> Answer {
    give_all(indexed_values(gl, query, index)?, out)
}

/// Fixed-function texturing is switched for each unit, and checks go by that.
fn switch(gl: &Gl, capability: GLenum) -> u32 {
    let is_by_unit = matches!(
        capability,
        GL_TEXTURE_1D | GL_TEXTURE_2D | GL_TEXTURE_3D | GL_TEXTURE_CUBE_MAP | GL_TEXTURE_GEN_S..=GL_TEXTURE_GEN_Q
    );
    if is_by_unit { capability | gl.own.active_unit << 16 } else { capability }
}

pub fn glEnable(gl: &mut Gl, capability: GLenum) -> Answer {
    gl.own.enabled.insert(switch(gl, capability));
    Ok(())
}

pub fn glDisable(gl: &mut Gl, capability: GLenum) -> Answer {
    gl.own.enabled.remove(&switch(gl, capability));
    Ok(())
}

pub fn glIsEnabled(gl: &mut Gl, capability: GLenum) -> Answer<bool> {
    Ok(gl.own.enabled.contains(&switch(gl, capability)))
}

/// Of the attribute stack, only the capabilities are kept.
pub fn glPushAttrib(gl: &mut Gl, _: GLbitfield) -> Answer {
    require(gl.own.pushed.len() < limits::ATTRIBUTE_STACK, ErrorCode::StackOverflow)?;
    gl.own.pushed.push(gl.own.enabled.clone());
    Ok(())
}

pub fn glPopAttrib(gl: &mut Gl) -> Answer {
    gl.own.enabled = gl.own.pushed.pop().ok_or(ErrorCode::StackUnderflow)?;
    Ok(())
}

pub fn glViewport(gl: &mut Gl, x: GLint, y: GLint, width: GLsizei, height: GLsizei) -> Answer {
    gl.own.settings.insert(GL_VIEWPORT, [x, y, width, height].map(f64::from).into());
    Ok(())
}

pub fn glScissor(gl: &mut Gl, x: GLint, y: GLint, width: GLsizei, height: GLsizei) -> Answer {
    gl.own.settings.insert(GL_SCISSOR_BOX, [x, y, width, height].map(f64::from).into());
    Ok(())
}

/// Every precision is that of 32 bits.
pub fn glGetShaderPrecisionFormat(
    _: &mut Gl,
    _: GLenum,
    kind: GLenum,
    range: Out<GLint>,
    precision: Out<GLint>,
) -> Answer {
    let is_float = matches!(kind, GL_LOW_FLOAT | GL_MEDIUM_FLOAT | GL_HIGH_FLOAT);
    precision.set(0, if is_float { 23 } else { 0 });
    give_all(if is_float { [127, 127] } else { [31, 30] }, range)
}

/// Every format is supported, with up to four samples.
pub fn glGetInternalformativ(
    _: &mut Gl,
    _: GLenum,
    format: GLenum,
    query: GLenum,
    room: GLsizei,
    out: Out<GLint>,
) -> Answer {
    let value = match query {
        GL_INTERNALFORMAT_SUPPORTED | GL_NUM_SAMPLE_COUNTS => 1,
        GL_INTERNALFORMAT_PREFERRED => format,
        GL_SAMPLES => 4,
        GL_FRAMEBUFFER_RENDERABLE | GL_FRAMEBUFFER_BLEND | GL_FILTER => GL_FULL_SUPPORT,
        _ => 0,
    };
    give_all([value as GLint].into_iter().take(count(room)? as usize), out)
}
