//! Draws whose arguments say all that is drawn.

use crate::gl::context::Model;
use crate::gl::draw::errors::BACKWARD_RANGE;
use crate::gl::draw::{Draw, DrawCall, Work};
use crate::gl::errors::require;
use crate::gl::types::*;
use crate::gl::{Group, Verdict};

#[derive(Clone, Copy)]
pub struct DrawArrays {
    mode: GLenum,
    first: GLint,
    count: GLsizei,
    instances: GLsizei,
    base_instance: GLuint,
}

impl DrawCall for DrawArrays {
    type Valid = Draw;

    fn mode(self) -> GLenum {
        self.mode
    }

    fn validate_draw(self, gl: &Model, _: &mut impl Group) -> Verdict<Draw> {
        let draw = Draw::arrays(self.first, self.count)?.instanced(self.instances, self.base_instance)?;
        gl.check_draw(self.mode)?;
        Ok(draw)
    }

    fn work(&draw: &Draw) -> Work<'_> {
        Work::One(draw)
    }
}

pub fn glDrawArrays(mode: GLenum, first: GLint, count: GLsizei) -> DrawArrays {
    DrawArrays { mode, first, count, instances: 1, base_instance: 0 }
}

pub fn glDrawArraysInstanced(mode: GLenum, first: GLint, count: GLsizei, instances: GLsizei) -> DrawArrays {
    DrawArrays { mode, first, count, instances, base_instance: 0 }
}

pub fn glDrawArraysInstancedBaseInstance(
    mode: GLenum,
    first: GLint,
    count: GLsizei,
    instances: GLsizei,
    base_instance: GLuint,
) -> DrawArrays {
    DrawArrays { mode, first, count, instances, base_instance }
}

#[derive(Clone, Copy)]
pub struct DrawElements {
    mode: GLenum,
    count: GLsizei,
    kind: GLenum,
    indices: Pointer,
    instances: GLsizei,
    base: GLint,
    base_instance: GLuint,
    /// This range is only a hint, and may well be wider than the buffers. The indices themselves are what is checked.
    start: GLuint,
    end: GLuint,
}

impl DrawCall for DrawElements {
    type Valid = Draw;

    fn mode(self) -> GLenum {
        self.mode
    }

    fn validate_draw(self, gl: &Model, _: &mut impl Group) -> Verdict<Draw> {
        require(self.start <= self.end, BACKWARD_RANGE)?;
        let draw = Draw::elements(&gl.profile, self.count, self.kind, self.indices as usize, self.base)?;
        let draw = draw.instanced(self.instances, self.base_instance)?;
        gl.check_draw(self.mode)?;
        Ok(draw)
    }

    fn work(&draw: &Draw) -> Work<'_> {
        Work::One(draw)
    }
}

pub fn glDrawElements(mode: GLenum, count: GLsizei, kind: GLenum, indices: Pointer) -> DrawElements {
    DrawElements { mode, count, kind, indices, instances: 1, base: 0, base_instance: 0, start: 0, end: 0 }
}

pub fn glDrawElementsBaseVertex(
    mode: GLenum,
    count: GLsizei,
    kind: GLenum,
    indices: Pointer,
    base: GLint,
) -> DrawElements {
    DrawElements { base, ..glDrawElements(mode, count, kind, indices) }
}

pub fn glDrawElementsInstanced(
    mode: GLenum,
    count: GLsizei,
    kind: GLenum,
    indices: Pointer,
    instances: GLsizei,
) -> DrawElements {
    DrawElements { instances, ..glDrawElements(mode, count, kind, indices) }
}

pub fn glDrawElementsInstancedBaseVertex(
    mode: GLenum,
    count: GLsizei,
    kind: GLenum,
    indices: Pointer,
    instances: GLsizei,
    base: GLint,
) -> DrawElements {
    DrawElements { instances, base, ..glDrawElements(mode, count, kind, indices) }
}

pub fn glDrawElementsInstancedBaseInstance(
    mode: GLenum,
    count: GLsizei,
    kind: GLenum,
    indices: Pointer,
    instances: GLsizei,
    base_instance: GLuint,
) -> DrawElements {
    DrawElements { instances, base_instance, ..glDrawElements(mode, count, kind, indices) }
}

pub fn glDrawElementsInstancedBaseVertexBaseInstance(
    mode: GLenum,
    count: GLsizei,
    kind: GLenum,
    indices: Pointer,
    instances: GLsizei,
    base: GLint,
    base_instance: GLuint,
) -> DrawElements {
    DrawElements { instances, base, base_instance, ..glDrawElements(mode, count, kind, indices) }
}

pub fn glDrawRangeElements(
    mode: GLenum,
    start: GLuint,
    end: GLuint,
    count: GLsizei,
    kind: GLenum,
    indices: Pointer,
) -> DrawElements {
    DrawElements { start, end, ..glDrawElements(mode, count, kind, indices) }
}

pub fn glDrawRangeElementsBaseVertex(
    mode: GLenum,
    start: GLuint,
    end: GLuint,
    count: GLsizei,
    kind: GLenum,
    indices: Pointer,
    base: GLint,
) -> DrawElements {
    DrawElements { start, end, base, ..glDrawElements(mode, count, kind, indices) }
}
