//! Generic vertex attributes: pointers, formats, bindings, divisors and enables.

use crate::entry::call::{Call, Outcome};
use crate::gl::context::Model;
use crate::gl::errors::require;
use crate::gl::legacy::commands::lists::{LIST_BINDINGS, unless_listed};
use crate::gl::objects::Past;
use crate::gl::types::*;
use crate::gl::vertex_arrays::ArrayKind::{Double, Integer};
use crate::gl::vertex_arrays::WhichArray::{Current, Named, NamedExt, Separate};
use crate::gl::vertex_arrays::{ArrayKind, Format, Pointed, WhichArray};
use crate::gl::{Rejection, Verdict};
use crate::registry::Target;

/// A format as a call gives it.
pub struct GivenFormat {
    array: ArrayKind,
    size: GLint,
    kind: GLenum,
    normalized: bool,
}

impl GivenFormat {
    pub fn plain(array: ArrayKind, size: GLint, kind: GLenum) -> Self {
        Self { array, size, kind, normalized: false }
    }

    pub fn normalized(array: ArrayKind, size: GLint, kind: GLenum) -> Self {
        Self { array, size, kind, normalized: true }
    }

    fn float(size: GLint, kind: GLenum, normalized: GLboolean) -> Self {
        Self { array: ArrayKind::Float, size, kind, normalized: normalized != 0 }
    }

    fn check(self, model: &Model) -> Verdict<Format> {
        model.profile.format(self.array, self.size, self.kind, self.normalized)
    }
}

/// A pointer call, which captures the array binding.
pub fn point(call: &mut Call, location: u32, given: GivenFormat, stride: GLsizei, pointer: Pointer) -> Outcome {
    let model = call.model();
    model.set_pointer(location, given.check(model), stride, pointer)?;
    call.flush(Target::Array);
    call.finish()
}

/// A pointer call of `EXT_direct_state_access`, which names its vertex array and buffer.
pub fn point_named(
    call: &mut Call,
    array: GLuint,
    name: GLuint,
    location: Verdict<u32>,
    given: GivenFormat,
    stride: GLsizei,
    offset: GLintptr,
) -> Outcome {
    let array = call.model().select(NamedExt(array))?;
    let id = call.resolve(name)?;
    require(name == 0 || offset >= 0, Rejection::BadRange { offset, length: 0 })?;
    let (model, location) = (call.model(), location?);
    model.check_source(array, stride, id, offset as u64)?;
    let format = given.check(model)?;
    let pointed = Pointed { buffer: id, captured: Past::default(), origin: model.origin };
    model.array(array)?.point(location, format, stride, offset as u64, pointed);
    call.finish()
}

fn point_generic(call: &mut Call, index: GLuint, given: GivenFormat, stride: GLsizei, pointer: Pointer) -> Outcome {
    let location = call.model().attribute_location(index)?;
    point(call, location, given, stride, pointer)
}

pub fn glVertexAttribPointer(
    call: &mut Call,
    index: GLuint,
    size: GLint,
    kind: GLenum,
    normalized: GLboolean,
    stride: GLsizei,
    pointer: Pointer,
) -> Outcome {
    point_generic(call, index, GivenFormat::float(size, kind, normalized), stride, pointer)
}

pub fn glVertexAttribIPointer(
    call: &mut Call,
    index: GLuint,
    size: GLint,
    kind: GLenum,
    stride: GLsizei,
    pointer: Pointer,
) -> Outcome {
    point_generic(call, index, GivenFormat::plain(Integer, size, kind), stride, pointer)
}

pub fn glVertexAttribLPointer(
    call: &mut Call,
    index: GLuint,
    size: GLint,
    kind: GLenum,
    stride: GLsizei,
    pointer: Pointer,
) -> Outcome {
    point_generic(call, index, GivenFormat::plain(Double, size, kind), stride, pointer)
}

pub fn glVertexArrayVertexAttribOffsetEXT(
    call: &mut Call,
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
    call: &mut Call,
    array: GLuint,
    name: GLuint,
    index: GLuint,
    size: GLint,
    kind: GLenum,
    stride: GLsizei,
    offset: GLintptr,
) -> Outcome {
    let location = call.model().attribute_location(index);
    point_named(call, array, name, location, GivenFormat::plain(Integer, size, kind), stride, offset)
}

pub fn glVertexArrayVertexAttribLOffsetEXT(
    call: &mut Call,
    array: GLuint,
    name: GLuint,
    index: GLuint,
    size: GLint,
    kind: GLenum,
    stride: GLsizei,
    offset: GLintptr,
) -> Outcome {
    let location = call.model().attribute_location(index);
    point_named(call, array, name, location, GivenFormat::plain(Double, size, kind), stride, offset)
}

fn format(call: &mut Call, which: WhichArray, index: GLuint, given: GivenFormat, offset: GLuint) -> Outcome {
    let model = call.model();
    model.set_format(which, index, given.check(model), offset)?;
    call.finish()
}

pub fn glVertexAttribFormat(
    call: &mut Call,
    index: GLuint,
    size: GLint,
    kind: GLenum,
    normalized: GLboolean,
    offset: GLuint,
) -> Outcome {
    format(call, Separate, index, GivenFormat::float(size, kind, normalized), offset)
}

pub fn glVertexAttribIFormat(call: &mut Call, index: GLuint, size: GLint, kind: GLenum, offset: GLuint) -> Outcome {
    format(call, Separate, index, GivenFormat::plain(Integer, size, kind), offset)
}

pub fn glVertexAttribLFormat(call: &mut Call, index: GLuint, size: GLint, kind: GLenum, offset: GLuint) -> Outcome {
    format(call, Separate, index, GivenFormat::plain(Double, size, kind), offset)
}

pub fn glVertexArrayAttribFormat(
    call: &mut Call,
    array: GLuint,
    index: GLuint,
    size: GLint,
    kind: GLenum,
    normalized: GLboolean,
    offset: GLuint,
) -> Outcome {
    format(call, Named(array), index, GivenFormat::float(size, kind, normalized), offset)
}

pub fn glVertexArrayAttribIFormat(
    call: &mut Call,
    array: GLuint,
    index: GLuint,
    size: GLint,
    kind: GLenum,
    offset: GLuint,
) -> Outcome {
    format(call, Named(array), index, GivenFormat::plain(Integer, size, kind), offset)
}

pub fn glVertexArrayAttribLFormat(
    call: &mut Call,
    array: GLuint,
    index: GLuint,
    size: GLint,
    kind: GLenum,
    offset: GLuint,
) -> Outcome {
    format(call, Named(array), index, GivenFormat::plain(Double, size, kind), offset)
}

pub fn glVertexArrayVertexAttribFormatEXT(
    call: &mut Call,
    array: GLuint,
    index: GLuint,
    size: GLint,
    kind: GLenum,
    normalized: GLboolean,
    offset: GLuint,
) -> Outcome {
    format(call, NamedExt(array), index, GivenFormat::float(size, kind, normalized), offset)
}

pub fn glVertexArrayVertexAttribIFormatEXT(
    call: &mut Call,
    array: GLuint,
    index: GLuint,
    size: GLint,
    kind: GLenum,
    offset: GLuint,
) -> Outcome {
    format(call, NamedExt(array), index, GivenFormat::plain(Integer, size, kind), offset)
}

pub fn glVertexArrayVertexAttribLFormatEXT(
    call: &mut Call,
    array: GLuint,
    index: GLuint,
    size: GLint,
    kind: GLenum,
    offset: GLuint,
) -> Outcome {
    format(call, NamedExt(array), index, GivenFormat::plain(Double, size, kind), offset)
}

fn attach(call: &mut Call, which: WhichArray, index: GLuint, binding: GLuint) -> Outcome {
    let model = call.model();
    let (array, location, binding) =
        (model.select(which)?, model.attribute_location(index)?, model.binding_location(binding)?);
    model.attach_attribute(array, location, binding)?;
    call.finish()
}

pub fn glVertexAttribBinding(call: &mut Call, index: GLuint, binding: GLuint) -> Outcome {
    attach(call, Separate, index, binding)
}

pub fn glVertexArrayAttribBinding(call: &mut Call, array: GLuint, index: GLuint, binding: GLuint) -> Outcome {
    attach(call, Named(array), index, binding)
}

pub fn glVertexArrayVertexAttribBindingEXT(call: &mut Call, array: GLuint, index: GLuint, binding: GLuint) -> Outcome {
    attach(call, NamedExt(array), index, binding)
}

fn divide_binding(call: &mut Call, which: WhichArray, binding: GLuint, divisor: GLuint) -> Outcome {
    let model = call.model();
    let (array, location) = (model.select(which)?, model.binding_location(binding)?);
    model.set_divisor(array, location, divisor)?;
    call.finish()
}

pub fn glVertexBindingDivisor(call: &mut Call, binding: GLuint, divisor: GLuint) -> Outcome {
    divide_binding(call, Separate, binding, divisor)
}

pub fn glVertexArrayBindingDivisor(call: &mut Call, array: GLuint, binding: GLuint, divisor: GLuint) -> Outcome {
    divide_binding(call, Named(array), binding, divisor)
}

pub fn glVertexArrayVertexBindingDivisorEXT(
    call: &mut Call,
    array: GLuint,
    binding: GLuint,
    divisor: GLuint,
) -> Outcome {
    divide_binding(call, NamedExt(array), binding, divisor)
}

fn divide_attribute(call: &mut Call, which: WhichArray, index: GLuint, divisor: GLuint) -> Outcome {
    unless_listed(call, LIST_BINDINGS)?;
    let model = call.model();
    let (array, location) = model.select_attribute(which, index)?;
    model.attach_attribute(array, location, location)?;
    model.set_divisor(array, location, divisor)?;
    call.finish()
}

pub fn glVertexAttribDivisor(call: &mut Call, index: GLuint, divisor: GLuint) -> Outcome {
    divide_attribute(call, Current, index, divisor)
}

pub fn glVertexArrayVertexAttribDivisorEXT(call: &mut Call, array: GLuint, index: GLuint, divisor: GLuint) -> Outcome {
    divide_attribute(call, NamedExt(array), index, divisor)
}

fn set_enabled(call: &mut Call, which: WhichArray, index: GLuint, on: bool) -> Outcome {
    call.model().enable_attribute(which, index, on)?;
    call.finish()
}

pub fn glEnableVertexAttribArray(call: &mut Call, index: GLuint) -> Outcome {
    set_enabled(call, Current, index, true)
}

pub fn glDisableVertexAttribArray(call: &mut Call, index: GLuint) -> Outcome {
    set_enabled(call, Current, index, false)
}

pub fn glEnableVertexArrayAttrib(call: &mut Call, array: GLuint, index: GLuint) -> Outcome {
    set_enabled(call, Named(array), index, true)
}

pub fn glDisableVertexArrayAttrib(call: &mut Call, array: GLuint, index: GLuint) -> Outcome {
    set_enabled(call, Named(array), index, false)
}

pub fn glEnableVertexArrayAttribEXT(call: &mut Call, array: GLuint, index: GLuint) -> Outcome {
    set_enabled(call, NamedExt(array), index, true)
}

pub fn glDisableVertexArrayAttribEXT(call: &mut Call, array: GLuint, index: GLuint) -> Outcome {
    set_enabled(call, NamedExt(array), index, false)
}
