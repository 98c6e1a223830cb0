//! Queries of vertex arrays and their attributes, which are answered here only without a driver.

use crate::gl::context::Value;
use crate::gl::context::commands::queries::{answer, leave_unanswered};
use crate::gl::errors::require;
use crate::gl::types::*;
use crate::gl::vertex_arrays::WhichArray;
use crate::gl::{Call, ErrorCode, Outcome, Rejection};
use crate::registry::enums::*;
use crate::sys::client::pointer::Out;

pub fn attribute<T: Value>(call: &mut impl Call, index: GLuint, query: GLenum, out: Out<T>) -> Outcome {
    if query == GL_CURRENT_VERTEX_ATTRIB && call.is_driverless() {
        call.model().attribute_location(index)?;
        // There attribute 0 is the vertex itself, which has no current value.
        require(index != 0 || !call.profile().has_fixed_function(), Rejection::Unrelated(ErrorCode::Operation))?;
        return leave_unanswered(call, query, out);
    }
    answer(call, out, |model| {
        let (array, _) = model.select_attribute(WhichArray::Current, index)?;
        model.attribute_parameter(array, index, query)
    })
}

pub fn glGetVertexAttribiv(call: &mut impl Call, index: GLuint, query: GLenum, out: Out<GLint>) -> Outcome {
    attribute(call, index, query, out)
}

pub fn glGetVertexAttribfv(call: &mut impl Call, index: GLuint, query: GLenum, out: Out<GLfloat>) -> Outcome {
    attribute(call, index, query, out)
}

pub fn glGetVertexAttribdv(call: &mut impl Call, index: GLuint, query: GLenum, out: Out<GLdouble>) -> Outcome {
    attribute(call, index, query, out)
}

pub fn glGetVertexAttribIiv(call: &mut impl Call, index: GLuint, query: GLenum, out: Out<GLint>) -> Outcome {
    attribute(call, index, query, out)
}

pub fn glGetVertexAttribIuiv(call: &mut impl Call, index: GLuint, query: GLenum, out: Out<GLuint>) -> Outcome {
    attribute(call, index, query, out)
}

pub fn glGetVertexAttribPointerv(call: &mut impl Call, index: GLuint, query: GLenum, out: Out<usize>) -> Outcome {
    answer(call, out, |model| {
        let (array, _) = model.select_attribute(WhichArray::Current, index)?;
        model.attribute_pointer(array, index, query)
    })
}

pub fn glGetVertexArrayiv(call: &mut impl Call, array: GLuint, query: GLenum, out: Out<GLint>) -> Outcome {
    let array = call.model().select(WhichArray::Named(array))?;
    require(query == GL_ELEMENT_ARRAY_BUFFER_BINDING, Rejection::Unrelated(ErrorCode::Enum))?;
    answer(call, out, |model| Ok(model.array(array).element.id.name().into()))
}

pub fn glGetVertexArrayIndexediv(
    call: &mut impl Call,
    array: GLuint,
    index: GLuint,
    query: GLenum,
    out: Out<GLint>,
) -> Outcome {
    let array = call.model().select(WhichArray::Named(array))?;
    answer(call, out, |model| match model.vertex_binding_parameter(array, index, query) {
        Some(value) => value,
        None => model.attribute_parameter(array, index, query),
    })
}

pub fn glGetVertexArrayIndexed64iv(
    call: &mut impl Call,
    array: GLuint,
    index: GLuint,
    query: GLenum,
    out: Out<GLint64>,
) -> Outcome {
    let array = call.model().select(WhichArray::Named(array))?;
    require(query == GL_VERTEX_BINDING_OFFSET, Rejection::Unrelated(ErrorCode::Enum))?;
    answer(call, out, |model| {
        model.binding_location(index).map(|location| model.array(array).binding(location).offset as i64)
    })
}
