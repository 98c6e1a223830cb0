//! The pointer calls, each of which gives an array its format and its source at once.

use crate::gl::buffers::commands::arguments::resolve;
use crate::gl::context::Model;
use crate::gl::errors::require;
use crate::gl::legacy::commands::arrays::{client_texture, texture_location};
use crate::gl::objects::{Binding, Origin};
use crate::gl::types::*;
use crate::gl::vertex_arrays::ArrayKind::{Double, Integer};
use crate::gl::vertex_arrays::WhichArray::NamedExt;
use crate::gl::vertex_arrays::{ArrayKind, Format, WhichArray};
use crate::gl::{Bindings, Call, Command, Group, Outcome, Rejection, Verdict};
use crate::registry::Target;

/// A format as a call gives it.
#[derive(Clone, Copy)]
pub struct GivenFormat {
    array: ArrayKind,
    size: GLint,
    kind: GLenum,
    normalized: bool,
}

impl GivenFormat {
    pub fn unnormalized(array: ArrayKind, size: GLint, kind: GLenum) -> Self {
        Self { array, size, kind, normalized: false }
    }

    pub fn normalized(array: ArrayKind, size: GLint, kind: GLenum) -> Self {
        Self { array, size, kind, normalized: true }
    }

    pub fn float(size: GLint, kind: GLenum, normalized: GLboolean) -> Self {
        Self { array: ArrayKind::Float, size, kind, normalized: normalized != 0 }
    }

    #[inline]
    pub fn check(self, model: &Model) -> Verdict<Format> {
        model.profile.format(self.array, self.size, self.kind, self.normalized)
    }
}

/// The array that a pointer call is for.
#[derive(Clone, Copy)]
pub enum Place {
    Attribute(GLuint),
    Location(u32),
    /// The texture coordinates of a unit, by its number, or else of the active one.
    TextureUnit(Option<u32>),
}

/// A pointer call, which captures the array binding.
#[derive(Clone, Copy)]
pub struct SetPointer {
    pub place: Place,
    pub format: GivenFormat,
    pub stride: GLsizei,
    pub pointer: Pointer,
}

impl Command for SetPointer {
    type Valid = (u32, Format);

    fn look_up(self, call: &mut impl Call) -> Outcome {
        if let Place::TextureUnit(None) = self.place {
            client_texture(call)?;
        }
        Ok(())
    }

    /// The format is judged last, as drivers do.
    fn validate(self, gl: &Model, _: &mut impl Group) -> Verdict<Self::Valid> {
        let location = match self.place {
            Place::Attribute(index) => gl.attribute_location(index)?,
            Place::Location(location) => location,
            Place::TextureUnit(unit) => texture_location(unit.or(gl.client.texture).unwrap_or(u32::MAX))?,
        };
        let array = gl.select(WhichArray::Bound)?;
        gl.check_source(array, self.stride, gl.bound(Target::Array), self.pointer)?;
        Ok((location, self.format.check(gl)?))
    }

    fn apply(self, (location, format): Self::Valid, gl: &mut Model, _: &mut impl Group, origin: Origin) {
        let captured = *gl.binding(Target::Array);
        gl.arrays.current_mut().point(location, format, self.stride, self.pointer, captured, origin);
    }

    fn bindings(self, _: &Self::Valid) -> Bindings {
        Bindings::Reads(Target::Array)
    }
}

pub fn glVertexAttribPointer(
    index: GLuint,
    size: GLint,
    kind: GLenum,
    normalized: GLboolean,
    stride: GLsizei,
    pointer: Pointer,
) -> SetPointer {
    SetPointer { place: Place::Attribute(index), format: GivenFormat::float(size, kind, normalized), stride, pointer }
}

pub fn glVertexAttribIPointer(
    index: GLuint,
    size: GLint,
    kind: GLenum,
    stride: GLsizei,
    pointer: Pointer,
) -> SetPointer {
    SetPointer {
        place: Place::Attribute(index),
        format: GivenFormat::unnormalized(Integer, size, kind),
        stride,
        pointer,
    }
}

pub fn glVertexAttribLPointer(
    index: GLuint,
    size: GLint,
    kind: GLenum,
    stride: GLsizei,
    pointer: Pointer,
) -> SetPointer {
    SetPointer {
        place: Place::Attribute(index),
        format: GivenFormat::unnormalized(Double, size, kind),
        stride,
        pointer,
    }
}

/// A pointer call of `EXT_direct_state_access`, which names its vertex array and buffer.
pub fn point_named(
    call: &mut impl Call,
    array: GLuint,
    name: GLuint,
    location: Verdict<u32>,
    given: GivenFormat,
    stride: GLsizei,
    offset: GLintptr,
) -> Outcome {
    let array = call.model().select_or_create(NamedExt(array))?;
    let id = resolve(call, name)?;
    require(name == 0 || offset >= 0, Rejection::BadRange { offset, length: 0 })?;
    let (model, location) = (call.model(), location?);
    model.check_source(array, stride, id, offset as u64)?;
    let format = given.check(model)?;
    let origin = model.origin;
    model.array(array).point(location, format, stride, offset as u64, Binding::of(id), origin);
    call.finish()
}

pub fn glVertexArrayVertexAttribOffsetEXT(
    call: &mut impl Call,
    array: GLuint,
    name: GLuint,
    index: GLuint,
    size: GLint,
    kind: GLenum,
    normalized: GLboolean,
    stride: GLsizei,
    offset: GLintptr,
) -> Outcome {
    let location = call.model().attribute_location(index);
    point_named(call, array, name, location, GivenFormat::float(size, kind, normalized), stride, offset)
}

pub fn glVertexArrayVertexAttribIOffsetEXT(
    call: &mut impl Call,
    array: GLuint,
    name: GLuint,
    index: GLuint,
    size: GLint,
    kind: GLenum,
    stride: GLsizei,
    offset: GLintptr,
) -> Outcome {
    let location = call.model().attribute_location(index);
    point_named(call, array, name, location, GivenFormat::unnormalized(Integer, size, kind), stride, offset)
}

pub fn glVertexArrayVertexAttribLOffsetEXT(
    call: &mut impl Call,
    array: GLuint,
    name: GLuint,
    index: GLuint,
    size: GLint,
    kind: GLenum,
    stride: GLsizei,
    offset: GLintptr,
) -> Outcome {
    let location = call.model().attribute_location(index);
    point_named(call, array, name, location, GivenFormat::unnormalized(Double, size, kind), stride, offset)
}
