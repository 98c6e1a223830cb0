//! Multi-draws, whose arguments are arrays.

use crate::gl::context::Model;
use crate::gl::draw::{DrawCall, MultiDraw, Starts, Work};
use crate::gl::errors::count;
use crate::gl::types::*;
use crate::gl::{Group, Verdict};
use crate::sys::client::pointer::In;

/// The arrays are read only once the call as a whole is valid.
#[inline]
fn validated<'call>(gl: &Model, mode: GLenum, many: MultiDraw<'call>) -> Verdict<MultiDraw<'call>> {
    gl.check_draw(mode)?;
    for draw in many.draws() {
        draw?;
    }
    Ok(many)
}

#[derive(Clone, Copy)]
pub struct MultiDrawArrays<'call> {
    mode: GLenum,
    firsts: In<'call, GLint>,
    counts: In<'call, GLsizei>,
    draws: GLsizei,
}

impl<'call> DrawCall for MultiDrawArrays<'call> {
    type Valid = MultiDraw<'call>;

    fn mode(self) -> GLenum {
        self.mode
    }

    fn validate_draw(self, gl: &Model, _: &mut impl Group) -> Verdict<Self::Valid> {
        count(self.draws)?;
        validated(gl, self.mode, MultiDraw { counts: self.counts, starts: Starts::Vertices(self.firsts) })
    }

    fn work(&many: &Self::Valid) -> Work<'_> {
        Work::Many(many)
    }
}

pub fn glMultiDrawArrays<'call>(
    mode: GLenum,
    firsts: In<'call, GLint>,
    counts: In<'call, GLsizei>,
    draws: GLsizei,
) -> MultiDrawArrays<'call> {
    MultiDrawArrays { mode, firsts, counts, draws }
}

#[derive(Clone, Copy)]
pub struct MultiDrawElements<'call> {
    mode: GLenum,
    counts: In<'call, GLsizei>,
    kind: GLenum,
    pointers: In<'call, usize>,
    draws: GLsizei,
    bases: In<'call, GLint>,
}

impl<'call> DrawCall for MultiDrawElements<'call> {
    type Valid = MultiDraw<'call>;

    fn mode(self) -> GLenum {
        self.mode
    }

    fn validate_draw(self, gl: &Model, _: &mut impl Group) -> Verdict<Self::Valid> {
        count(self.draws)?;
        let starts =
            Starts::Indices { kind: gl.profile.index_type(self.kind)?, pointers: self.pointers, bases: self.bases };
        validated(gl, self.mode, MultiDraw { counts: self.counts, starts })
    }

    fn work(&many: &Self::Valid) -> Work<'_> {
        Work::Many(many)
    }
}

pub fn glMultiDrawElements<'call>(
    mode: GLenum,
    counts: In<'call, GLsizei>,
    kind: GLenum,
    pointers: In<'call, usize>,
    draws: GLsizei,
) -> MultiDrawElements<'call> {
    MultiDrawElements { mode, counts, kind, pointers, draws, bases: In::NULL }
}

pub fn glMultiDrawElementsBaseVertex<'call>(
    mode: GLenum,
    counts: In<'call, GLsizei>,
    kind: GLenum,
    pointers: In<'call, usize>,
    draws: GLsizei,
    bases: In<'call, GLint>,
) -> MultiDrawElements<'call> {
    MultiDrawElements { mode, counts, kind, pointers, draws, bases }
}
