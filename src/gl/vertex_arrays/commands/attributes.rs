//! Generic vertex attributes: formats, bindings, divisors and enables.

use crate::gl::context::Model;
use crate::gl::legacy::commands::lists::{LIST_BINDINGS, unless_listed};
use crate::gl::objects::Origin;
use crate::gl::types::*;
use crate::gl::vertex_arrays::ArrayKind::{Double, Integer};
use crate::gl::vertex_arrays::WhichArray::{Current, Named, NamedExt, Separate};
use crate::gl::vertex_arrays::{GivenFormat, WhichArray};
use crate::gl::{Call, Command, Group, Outcome, Verdict};

fn format(call: &mut impl Call, which: WhichArray, index: GLuint, given: GivenFormat, offset: GLuint) -> Outcome {
    let model = call.model();
    model.set_format(which, index, given.check(model), offset)?;
    call.finish()
}

pub fn glVertexAttribFormat(
    call: &mut impl Call,
    index: GLuint,
    size: GLint,
    kind: GLenum,
    normalized: GLboolean,
    offset: GLuint,
) -> Outcome {
    format(call, Separate, index, GivenFormat::float(size, kind, normalized), offset)
}

pub fn glVertexAttribIFormat(
    call: &mut impl Call,
    index: GLuint,
    size: GLint,
    kind: GLenum,
    offset: GLuint,
) -> Outcome {
    format(call, Separate, index, GivenFormat::unnormalized(Integer, size, kind), offset)
}

pub fn glVertexAttribLFormat(
    call: &mut impl Call,
    index: GLuint,
    size: GLint,
    kind: GLenum,
    offset: GLuint,
) -> Outcome {
    format(call, Separate, index, GivenFormat::unnormalized(Double, size, kind), offset)
}

pub fn glVertexArrayAttribFormat(
    call: &mut impl Call,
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
    call: &mut impl Call,
    array: GLuint,
    index: GLuint,
    size: GLint,
    kind: GLenum,
    offset: GLuint,
) -> Outcome {
    format(call, Named(array), index, GivenFormat::unnormalized(Integer, size, kind), offset)
}

pub fn glVertexArrayAttribLFormat(
    call: &mut impl Call,
    array: GLuint,
    index: GLuint,
    size: GLint,
    kind: GLenum,
    offset: GLuint,
) -> Outcome {
    format(call, Named(array), index, GivenFormat::unnormalized(Double, size, kind), offset)
}

pub fn glVertexArrayVertexAttribFormatEXT(
    call: &mut impl Call,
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
    call: &mut impl Call,
    array: GLuint,
    index: GLuint,
    size: GLint,
    kind: GLenum,
    offset: GLuint,
) -> Outcome {
    format(call, NamedExt(array), index, GivenFormat::unnormalized(Integer, size, kind), offset)
}

pub fn glVertexArrayVertexAttribLFormatEXT(
    call: &mut impl Call,
    array: GLuint,
    index: GLuint,
    size: GLint,
    kind: GLenum,
    offset: GLuint,
) -> Outcome {
    format(call, NamedExt(array), index, GivenFormat::unnormalized(Double, size, kind), offset)
}

fn attach(call: &mut impl Call, which: WhichArray, index: GLuint, binding: GLuint) -> Outcome {
    let model = call.model();
    let (array, location, binding) =
        (model.select_or_create(which)?, model.attribute_location(index)?, model.binding_location(binding)?);
    let origin = model.origin;
    model.array(array).attach(location, binding, origin);
    call.finish()
}

pub fn glVertexAttribBinding(call: &mut impl Call, index: GLuint, binding: GLuint) -> Outcome {
    attach(call, Separate, index, binding)
}

pub fn glVertexArrayAttribBinding(call: &mut impl Call, array: GLuint, index: GLuint, binding: GLuint) -> Outcome {
    attach(call, Named(array), index, binding)
}

pub fn glVertexArrayVertexAttribBindingEXT(
    call: &mut impl Call,
    array: GLuint,
    index: GLuint,
    binding: GLuint,
) -> Outcome {
    attach(call, NamedExt(array), index, binding)
}

fn divide_binding(call: &mut impl Call, which: WhichArray, binding: GLuint, divisor: GLuint) -> Outcome {
    let model = call.model();
    let (array, location) = (model.select_or_create(which)?, model.binding_location(binding)?);
    let origin = model.origin;
    model.array(array).divide(location, divisor, origin);
    call.finish()
}

pub fn glVertexBindingDivisor(call: &mut impl Call, binding: GLuint, divisor: GLuint) -> Outcome {
    divide_binding(call, Separate, binding, divisor)
}

pub fn glVertexArrayBindingDivisor(call: &mut impl Call, array: GLuint, binding: GLuint, divisor: GLuint) -> Outcome {
    divide_binding(call, Named(array), binding, divisor)
}

pub fn glVertexArrayVertexBindingDivisorEXT(
    call: &mut impl Call,
    array: GLuint,
    binding: GLuint,
    divisor: GLuint,
) -> Outcome {
    divide_binding(call, NamedExt(array), binding, divisor)
}

#[derive(Clone, Copy)]
pub struct SetDivisor {
    array: WhichArray,
    index: GLuint,
    divisor: GLuint,
}

impl Command for SetDivisor {
    /// The vertex array, and the location.
    type Valid = (u32, u32);

    fn look_up(self, call: &mut impl Call) -> Outcome {
        unless_listed(call, LIST_BINDINGS)?;
        call.model().create_if_meant(self.array);
        Ok(())
    }

    fn validate(self, gl: &Model, _: &mut impl Group) -> Verdict<Self::Valid> {
        gl.select_attribute(self.array, self.index)
    }

    fn inspect(self, &mut (array, _): &mut Self::Valid, _: bool, call: &mut impl Call) -> Outcome {
        call.changing_attribute(array);
        Ok(())
    }

    fn apply(self, (array, location): Self::Valid, gl: &mut Model, _: &mut impl Group, origin: Origin) {
        let array = gl.array(array);
        array.attach(location, location, origin);
        array.divide(location, self.divisor, origin);
    }
}

pub fn glVertexAttribDivisor(index: GLuint, divisor: GLuint) -> SetDivisor {
    SetDivisor { array: Current, index, divisor }
}

pub fn glVertexArrayVertexAttribDivisorEXT(array: GLuint, index: GLuint, divisor: GLuint) -> SetDivisor {
    SetDivisor { array: NamedExt(array), index, divisor }
}

#[derive(Clone, Copy)]
pub struct EnableAttribute {
    array: WhichArray,
    index: GLuint,
    on: bool,
}

impl Command for EnableAttribute {
    /// The vertex array, and the location.
    type Valid = (u32, u32);

    fn look_up(self, call: &mut impl Call) -> Outcome {
        call.model().create_if_meant(self.array);
        Ok(())
    }

    fn validate(self, gl: &Model, _: &mut impl Group) -> Verdict<Self::Valid> {
        gl.select_attribute(self.array, self.index)
    }

    fn inspect(self, &mut (array, _): &mut Self::Valid, _: bool, call: &mut impl Call) -> Outcome {
        call.changing_attribute(array);
        Ok(())
    }

    fn apply(self, (array, location): Self::Valid, gl: &mut Model, _: &mut impl Group, origin: Origin) {
        gl.array(array).enable(location, self.on, origin);
    }
}

pub fn glEnableVertexAttribArray(index: GLuint) -> EnableAttribute {
    EnableAttribute { array: Current, index, on: true }
}

pub fn glDisableVertexAttribArray(index: GLuint) -> EnableAttribute {
    EnableAttribute { array: Current, index, on: false }
}

pub fn glEnableVertexArrayAttrib(array: GLuint, index: GLuint) -> EnableAttribute {
    EnableAttribute { array: Named(array), index, on: true }
}

pub fn glDisableVertexArrayAttrib(array: GLuint, index: GLuint) -> EnableAttribute {
    EnableAttribute { array: Named(array), index, on: false }
}

pub fn glEnableVertexArrayAttribEXT(array: GLuint, index: GLuint) -> EnableAttribute {
    EnableAttribute { array: NamedExt(array), index, on: true }
}

pub fn glDisableVertexArrayAttribEXT(array: GLuint, index: GLuint) -> EnableAttribute {
    EnableAttribute { array: NamedExt(array), index, on: false }
}
